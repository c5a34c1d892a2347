---- MODULE FiniteSetsTest ----
EXTENDS FiniteSets, Naturals, Checks

ASSUME Cardinality({}) = 0 /\ Cardinality({4, 4, 5}) = 2 /\ Cardinality(SUBSET (1..40)) = 2^40
ASSUME IsFiniteSet([1..50 -> 1..50]) /\ ~IsFiniteSet(Nat)
ASSUME Fails(Cardinality(Nat)) /\ Fails(IsFiniteSet(3))
====
