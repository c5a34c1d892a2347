---- MODULE RandomizationTest ----
EXTENDS Randomization, Integers, FiniteSets, Checks

IsSample(T, size, S) == Cardinality(T) = size /\ T \subseteq S

ASSUME \A size \in 0..9 : \A T \in {RandomSubset(size, 1..9)} : IsSample(T, size, 1..9)
ASSUME \A T \in {RandomSubset(12, [1..30 -> 1..30])} : IsSample(T, 12, [1..30 -> 1..30])
ASSUME RandomSubset(5, {1, 2}) = {1, 2}
ASSUME Cardinality({RandomSubset(2, 1..1000) : round \in 1..5}) > 1

ASSUME \A T \in {RandomSetOfSubsets(6, 20, 1..40)} : IsSample(T, 6, SUBSET (1..40))
ASSUME RandomSetOfSubsets(3, 0, 1..4) = {{}} /\ RandomSetOfSubsets(3, 4, 1..4) = {1..4}
ASSUME TestRandomSetOfSubsets(3, 4, 1..4) = <<1, 1, 1, 1, 1>>

ASSUME Fails(RandomSubset(-1, 1..9)) /\ Fails(RandomSubset(1, Nat)) /\ Fails(RandomSubset(10^9, 1..10^12))
ASSUME Fails(RandomSetOfSubsets(1, 5, 1..4)) /\ Fails(RandomSetOfSubsets(17, 2, 1..4))
====
