---- MODULE Bags ----
\* Multisets. A bag maps each of its elements to its positive number of copies.
EXTENDS TLC
LOCAL INSTANCE Naturals

IsABag(B) == NATIVE
BagToSet(B) == DOMAIN B
SetToBag(S) == [element \in S |-> 1]
CopiesIn(e, B) == NATIVE
BagIn(e, B) == CopiesIn(e, B) > 0
EmptyBag == <<>>
A (+) B == NATIVE
A (-) B == NATIVE
BagUnion(S) == NATIVE
A \sqsubseteq B == NATIVE
SubBag(B) == NATIVE
BagOfAll(F(_), B) == NATIVE
BagCardinality(B) == NATIVE
====
