---- MODULE FiniteSetsExtTest ----
EXTENDS FiniteSetsExt, Sequences, Checks

Collect(element, list) == Append(list, element)

ASSUME FoldSet(Collect, <<>>, {8, 2, 5}) = <<2, 5, 8>> /\ ReduceSet(Collect, {8, 2}, <<0>>) = <<0, 2, 8>>
ASSUME SumSet({}) = 0 /\ SumSet({-4, 9}) = 5 /\ ProductSet(3..5) = 60
ASSUME MapThenSumSet(Cardinality, SUBSET (1..4)) = 32
ASSUME FlattenSet({1..2, {7}}) = {1, 2, 7} /\ SymDiff(1..4, 3..5) = {1, 2, 5}
ASSUME Quantify(SUBSET (1..5), LAMBDA T : 3 \in T) = 16
ASSUME \A k \in -1..5 : kSubset(k, 4..7) = {T \in SUBSET (4..7) : Cardinality(T) = k}
ASSUME Cardinality(kSubset(59, 1..60)) = 60 /\ Cardinality(kSubset(10, 1..100)) = 17310309456440
ASSUME 11..60 \in kSubset(50, 1..100) /\ 11..59 \notin kSubset(50, 1..100) /\ 52..101 \notin kSubset(50, 1..100)
ASSUME {3, 10^9} \in kSubset(2, Nat) /\ {3} \notin kSubset(2, Nat) /\ kSubset(0, Nat) = {{}}
ASSUME kSubset(50, 1..100) \subseteq SUBSET (0..100) /\ ~(kSubset(50, 1..100) \subseteq SUBSET (2..100))
ASSUME Fails(Cardinality(kSubset(50, 1..100))) /\ Fails({Max(T) : T \in kSubset(50, 1..100)})
ASSUME Max({-3, 8, 2}) = 8 /\ Min({-3, 8, 2}) = -3 /\ Max(1..10^15) = 10^15
ASSUME Fails(Max({})) /\ Fails(Min(2..1)) /\ Fails(Max({"k", "l"})) /\ Fails(Max(Nat))
ASSUME Choices({{1, 9}, {9, 4}}) = {{1, 9}, {1, 4}, {9}, {4, 9}} /\ Choices({}) = {{}} /\ Choices({{}}) = {}
ASSUME ChooseUnique(SUBSET (1..3), LAMBDA T : SumSet(T) = 4) = {1, 3}
ASSUME Fails(ChooseUnique(1..3, LAMBDA n : n > 1)) /\ Fails(ChooseUnique(1..3, LAMBDA n : n > 3))
ASSUME Fails(ChooseUnique(1..2000000000, LAMBDA n : n < 3))

\* These leave enough garbage to have it freed on the way.
ASSUME FoldSet(LAMBDA T, sum : sum + Len(<<T, T, T, T>>), 0, SUBSET (1..13)) = 4 * 2^13
ASSUME \A list \in {FoldSet(LAMBDA n, rest : Append(rest, {n}), <<>>, 1..4500)} :
  list = [n \in 1..4500 |-> {n}]
====
