---- MODULE IntegersTest ----
EXTENDS Integers, Checks

ASSUME -(-8) = 8 /\ -8 \in Int /\ -8 \notin Nat /\ Nat \subseteq Int
ASSUME (-9) \div 4 = -3 /\ (-9) % 4 = 3 /\ (-2)^3 = -8
ASSUME Fails(2^(-1)) /\ Fails(9 % (-4)) /\ Fails(\E n \in Int : n = 0)
====
