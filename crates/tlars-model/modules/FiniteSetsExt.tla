---- MODULE FiniteSetsExt ----
\* More operators on finite sets.
EXTENDS Integers, FiniteSets, Folds, Functions

\* Each step is op(element, result so far), and the least element comes first.
FoldSet(op(_, _), base, S) == NATIVE
ReduceSet(op(_, _), S, base) == FoldSet(op, base, S)
SumSet(S) == NATIVE
ProductSet(S) == FoldSet(LAMBDA factor, product : product * factor, 1, S)
MapThenSumSet(op(_), S) == FoldSet(LAMBDA element, sum : sum + op(element), 0, S)

FlattenSet(Sets) == UNION Sets
SymDiff(S, T) == (S \ T) \cup (T \ S)

\* How many elements satisfy P.
Quantify(S, P(_)) == NATIVE

\* The subsets with k elements.
kSubset(k, S) == NATIVE

Max(S) == NATIVE
Min(S) == NATIVE

\* The sets that come of taking one element from each of Sets.
Choices(Sets) ==
  FoldSet(LAMBDA S, partial : {taken \cup {next} : taken \in partial, next \in S}, {{}}, Sets)

\* Fails unless exactly one element satisfies P.
ChooseUnique(S, P(_)) == NATIVE
====
