---- MODULE QuorumTest ----
EXTENDS QuorumTheorems

ASSUME QuorumSystem({1, 2}) = {{{1, 2}}, {{1}, {1, 2}}, {{2}, {1, 2}}} /\ QuorumSystem({}) = {}
ASSUME {most \in SUBSET (1..7) : Cardinality(most) > 3} \in QuorumSystem(1..7)
ASSUME {most \in SUBSET (1..7) : Cardinality(most) = 4} \notin QuorumSystem(1..7)
====
