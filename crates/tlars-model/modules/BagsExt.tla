---- MODULE BagsExt ----
\* More operators on bags.
LOCAL INSTANCE Bags
LOCAL INSTANCE Integers
LOCAL INSTANCE Folds

BagAdd(B, e) == NATIVE
BagRemove(B, e) == NATIVE
BagRemoveAll(B, e) == [other \in DOMAIN B \ {e} |-> B[other]]

\* Each step is op(result so far, element), once for each copy, and the least element comes first.
FoldBag(op(_, _), base, B) == NATIVE

\* The copies of each element are folded apart, each time from base, and then the results are.
\* As in the Community Modules, choose has no say in the order.
MapThenFoldBag(op(_, _), base, f(_), choose(_), B) ==
  LET Copies(e) == FoldBag(LAMBDA result, copy : op(result, f(copy)), base, e :> B[e])
  IN  MapThenFoldSet(op, base, Copies, LAMBDA rest : CHOOSE e \in rest : TRUE, DOMAIN B)

SumBag(B) == NATIVE
ProductBag(B) == FoldBag(LAMBDA product, factor : product * factor, 1, B)
====
