---- MODULE SequencesExtTest ----
EXTENDS SequencesExt, Checks

s == <<4, 7, 4, 9>>
IsOdd(n) == n % 2 = 1

ASSUME ToSet(s) = {4, 7, 9} /\ ToBag(s) = (4 :> 2 @@ 7 :> 1 @@ 9 :> 1)
ASSUME SetToSeq({9, 4, 7}) = <<4, 7, 9>> /\ SetToSortSeq({9, 4, 7}, >) = <<9, 7, 4>>
ASSUME SetToSeqs(5..7) = Bijection(1..3, 5..7) /\ Fails(SetToSeqs(1..15))
ASSUME SetToAllKPermutations(5..7) = {t \in SeqOf(5..7, 3) : IsInjective(t)}
ASSUME TupleOf({0}, 2) = {<<0, 0>>} /\ BoundedSeq({0}, 2) = {<<>>, <<0>>, <<0, 0>>} /\ s \in SeqOf(Nat, 4)

ASSUME Contains(s, 9) /\ ~Contains(s, 5) /\ IsSorted(<<4, 4, 9>>, <=) /\ ~IsSorted(s, <=)
ASSUME ~IsSorted(<<1, 2, 3>>, LAMBDA m, n : n = m + 1)
ASSUME Reverse(s) = <<9, 4, 7, 4>> /\ Remove(s, 4) = <<7, 9>> /\ ReplaceAll(s, 4, 0) = <<0, 7, 0, 9>>
ASSUME SelectInSeq(s, IsOdd) = 2 /\ SelectLastInSeq(s, IsOdd) = 4 /\ SelectInSeq(<<2>>, IsOdd) = 0
ASSUME SelectInSubSeq(s, 3, 4, IsOdd) = 4 /\ SelectLastInSubSeq(s, 2, 3, IsOdd) = 2
ASSUME SelectInSubSeq(s, 9, 8, IsOdd) = 0 /\ Fails(SelectInSubSeq(s, 1, 5, IsOdd))
ASSUME InsertAt(s, 5, 0) = Snoc(0, s) /\ InsertAt(s, 1, 0) = Cons(0, s) /\ Fails(InsertAt(s, 7, 0))
ASSUME ReplaceAt(s, 2, 0) = <<4, 0, 4, 9>> /\ RemoveAt(s, 4) = Front(s) /\ Last(s) = 9
ASSUME RemoveFirst(s, 4) = <<7, 4, 9>> /\ RemoveFirst(s, 5) = s /\ RemoveFirstMatch(s, IsOdd) = <<4, 4, 9>>

ASSUME \A p, t \in SeqOf(1..2, 3) :
  /\ IsPrefix(p, t) <=> p \in Prefixes(t)
  /\ IsSuffix(p, t) <=> p \in Suffixes(t)
  /\ IsStrictPrefix(p, t) <=> p \in Prefixes(t) \ {t}
  /\ IsStrictSuffix(p, t) <=> p \in Suffixes(t) \ {t}
  /\ CommonPrefixes({p, t}) = Prefixes(p) \cap Prefixes(t)
ASSUME IsPrefix("sea", "seal") /\ IsSuffix("eal", "seal") /\ Fails(IsPrefix("sea", <<>>))
ASSUME LongestCommonPrefix({"seal", "seam", "set"}) = "se" /\ Fails(LongestCommonPrefix({}))
ASSUME SeqMod(8, 4) = 4 /\ SeqMod(9, 4) = 1 /\ SeqMod(0, 4) = 4

ASSUME FoldLeft(Append, <<>>, s) = s /\ FoldSeq(Snoc, <<>>, s) = s /\ FoldRight(Snoc, s, <<>>) = Reverse(s)
ASSUME FoldLeftDomain(Append, <<>>, s) = <<1, 2, 3, 4>> /\ FoldRightDomain(Snoc, s, <<>>) = <<4, 3, 2, 1>>
ASSUME FlattenSeq(<<s, <<>>, <<1>>>>) = Append(s, 1) /\ FlattenSeq(<<"se", "al">>) = "seal"
ASSUME Zip(s, <<TRUE>>) = <<<<4, TRUE>>>> /\ FlattenSeq(Interleave(<<5, 6>>, <<7, 8>>)) = <<5, 7, 6, 8>>
ASSUME Fails(Interleave(s, <<1>>))
ASSUME AllSubSeqs(<<4, 7, 9>>) = SubSeqs(<<4, 7, 9>>) \cup {<<4, 9>>} /\ <<4, 9>> \notin SubSeqs(<<4, 7, 9>>)
ASSUME Fails(AllSubSeqs([n \in 1..80 |-> n]))

ASSUME IndexFirstSubSeq(<<4, 9>>, s) = 3 /\ Fails(IndexFirstSubSeq(<<9, 4>>, s))
ASSUME ReplaceSubSeqAt(2, <<0>>, <<7, 4>>, s) = <<4, 0, 9>>
ASSUME ReplaceFirstSubSeq(<<0, 0>>, <<4>>, s) = <<0, 0, 7, 4, 9>> /\ ReplaceAllSubSeqs(<<>>, <<4>>, s) = <<7, 9>>
ASSUME ReplaceAllSubSeqs("-", "ana", "bananana") = "b-n-" /\ ReplaceAllSubSeqs("-", "", "sea") = "-s-e-a"
====
