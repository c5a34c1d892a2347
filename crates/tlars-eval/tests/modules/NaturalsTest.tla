---- MODULE NaturalsTest ----
EXTENDS Naturals, Checks

ASSUME 17 + 4 = 21 /\ 17 - 4 = 13 /\ 17 * 4 = 68 /\ 17 \div 4 = 4 /\ 17 % 4 = 1 /\ 3^4 = 81
ASSUME 3 < 4 /\ 4 > 3 /\ 4 <= 4 /\ 4 >= 4 /\ ~(4 < 4)
ASSUME 6..8 = {6, 7, 8} /\ 8..6 = {}
ASSUME 0 \in Nat /\ 2^62 \in Nat /\ 0 - 1 \notin Nat
ASSUME Fails(1 \div 0) /\ Fails(1 % 0) /\ Fails(0^0) /\ Fails(2^63) /\ Fails(1 + "one")
====
