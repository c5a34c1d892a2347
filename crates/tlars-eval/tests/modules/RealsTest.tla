---- MODULE RealsTest ----
EXTENDS Reals, Checks

ASSUME 18 / 6 = 3 /\ -3 \in Real /\ Int \subseteq Real
ASSUME Fails(1 / 3) /\ Fails(1 / 0)
====
