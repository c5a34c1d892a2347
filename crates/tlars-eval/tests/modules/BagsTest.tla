---- MODULE BagsTest ----
EXTENDS Bags, Integers, FiniteSets, Checks

fruit == [fig |-> 2, plum |-> 1]
more == [plum |-> 4, lime |-> 1]

ASSUME IsABag(fruit) /\ IsABag(EmptyBag) /\ ~IsABag([fig |-> 0]) /\ ~IsABag({1})
ASSUME BagToSet(fruit) = {"fig", "plum"} /\ SetToBag({"fig"}) = [fig |-> 1]
ASSUME CopiesIn("fig", fruit) = 2 /\ CopiesIn("lime", fruit) = 0
ASSUME BagIn("fig", fruit) /\ ~BagIn("lime", fruit)
ASSUME fruit (+) more = [fig |-> 2, plum |-> 5, lime |-> 1]
ASSUME fruit (-) more = [fig |-> 2] /\ more (-) fruit = [plum |-> 3, lime |-> 1]
ASSUME BagUnion({fruit, more, EmptyBag}) = fruit (+) more /\ BagUnion({}) = EmptyBag
ASSUME [fig |-> 1] \sqsubseteq fruit /\ ~([fig |-> 3] \sqsubseteq fruit) /\ ~(more \sqsubseteq fruit)
ASSUME SubBag([fig |-> 2]) = {EmptyBag, [fig |-> 1], [fig |-> 2]} /\ SubBag(EmptyBag) = {EmptyBag}
ASSUME Cardinality(SubBag(more)) = 10 /\ \A part \in SubBag(more) : part \sqsubseteq more
ASSUME BagOfAll(LAMBDA n : 1..n % 2, <<4, 5, 6>>) = ({} :> 5 @@ {1} :> 10)
ASSUME BagCardinality(more) = 5

ASSUME \A A, B \in SubBag(<<2, 1, 2>>) : \A n \in 1..3 :
  /\ CopiesIn(n, A (+) B) = CopiesIn(n, A) + CopiesIn(n, B)
  /\ (A (+) B) (-) B = A
  /\ A \sqsubseteq B <=> A (-) B = EmptyBag

ASSUME Fails(fruit (+) [fig |-> "two"]) /\ Fails(<<2^62>> (+) <<2^62>>) /\ Fails(SubBag(<<10^6, 10^6>>))
====
