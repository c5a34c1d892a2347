---- MODULE SequencesExt ----
\* More operators on sequences. Those about prefixes, suffixes and replacing also take strings.
EXTENDS Sequences, Naturals, FiniteSets, FiniteSetsExt, Folds, Functions, Bags
LOCAL INSTANCE TLC

ToSet(s) == NATIVE
ToBag(s) == NATIVE

\* The elements in the order in which CHOOSE tries them.
SetToSeq(S) == NATIVE

\* The elements in every order.
SetToSeqs(S) == NATIVE
SetToSortSeq(S, Before(_, _)) == SortSeq(SetToSeq(S), Before)
SetToAllKPermutations(S) == NATIVE

\* The sequences of exactly n, and of at most n, elements of S.
TupleOf(S, n) == [1..n -> S]
SeqOf(S, n) == UNION {TupleOf(S, length) : length \in 0..n}
BoundedSeq(S, n) == SeqOf(S, n)

Contains(s, e) == NATIVE

\* All pairs are compared, since Before need not be transitive.
IsSorted(s, Before(_, _)) == \A late \in 2..Len(s) : \A early \in 1..late - 1 : Before(s[early], s[late])

Reverse(s) == NATIVE
Remove(s, e) == SelectSeq(s, LAMBDA other : other # e)
ReplaceAll(s, old, new) == [i \in 1..Len(s) |-> IF s[i] # old THEN s[i] ELSE new]

\* The index in s of the first or last element that passes, or 0 if none does.
SelectInSeq(s, Test(_)) == NATIVE
SelectInSubSeq(s, first, last, Test(_)) == NATIVE
SelectLastInSeq(s, Test(_)) == NATIVE
SelectLastInSubSeq(s, first, last, Test(_)) == NATIVE

\* s with count elements from index i on replaced by the sequence middle.
LOCAL Spliced(s, i, count, middle) == SubSeq(s, 1, i - 1) \o middle \o SubSeq(s, i + count, Len(s))

InsertAt(s, i, e) == Spliced(s, i, 0, <<e>>)
ReplaceAt(s, i, e) == [s EXCEPT ![i] = e]
RemoveAt(s, i) == Spliced(s, i, 1, SubSeq(s, 1, 0))
RemoveFirstMatch(s, Test(_)) == LET i == SelectInSeq(s, Test) IN IF i = 0 THEN s ELSE RemoveAt(s, i)
RemoveFirst(s, e) == RemoveFirstMatch(s, LAMBDA other : other = e)

Cons(e, s) == <<e>> \o s
Snoc(e, s) == Append(s, e)
Front(s) == SubSeq(s, 1, Len(s) - 1)
Last(s) == s[Len(s)]

IsPrefix(part, whole) == NATIVE
IsStrictPrefix(part, whole) == Len(part) < Len(whole) /\ IsPrefix(part, whole)
IsSuffix(part, whole) == NATIVE
IsStrictSuffix(part, whole) == Len(part) < Len(whole) /\ IsSuffix(part, whole)
Prefixes(s) == {SubSeq(s, 1, last) : last \in 0..Len(s)}
Suffixes(s) == {SubSeq(s, first, Len(s)) : first \in 1..Len(s) + 1}
LongestCommonPrefix(S) == NATIVE
CommonPrefixes(S) == IF S = {} THEN {} ELSE Prefixes(LongestCommonPrefix(S))

\* The number in 1..b that is congruent to a.
SeqMod(a, b) == ((a - 1) % b) + 1

\* FoldLeft goes forwards with op(result so far, element). FoldSeq goes forwards and FoldRight
\* backwards, both with op(element, result so far).
FoldSeq(op(_, _), base, s) == NATIVE
FoldLeft(op(_, _), base, s) == NATIVE
FoldRight(op(_, _), s, base) == NATIVE

\* The same over the indices.
FoldLeftDomain(op(_, _), base, s) == NATIVE
FoldRightDomain(op(_, _), s, base) == NATIVE

\* Concatenates a sequence of sequences.
FlattenSeq(parts) == NATIVE

Zip(s, t) == [i \in 1..Min({Len(s), Len(t)}) |-> <<s[i], t[i]>>]

\* <<<<s[1]>>, <<t[1]>>, <<s[2]>>, ...>>, for sequences of one length.
Interleave(s, t) ==
  CASE Len(s) = Len(t) ->
    IF Len(s) = 0 THEN <<<<>>, <<>>>>
                  ELSE FlattenSeq([i \in 1..Len(s) |-> <<<<s[i]>>, <<t[i]>>>>])

\* What remains of s when its ends are cut off, and when any elements are left out.
SubSeqs(s) == UNION {Prefixes(suffix) : suffix \in Suffixes(s)}
AllSubSeqs(s) == NATIVE

\* Where the first occurrence of part begins. Fails if there is none.
IndexFirstSubSeq(part, whole) == NATIVE
ReplaceSubSeqAt(i, new, old, whole) == Spliced(whole, i, Len(old), new)
ReplaceFirstSubSeq(new, old, whole) == NATIVE

\* From left to right, without overlaps. An empty old occurs before each element.
ReplaceAllSubSeqs(new, old, whole) == NATIVE
====
