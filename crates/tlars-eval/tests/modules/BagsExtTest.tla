---- MODULE BagsExtTest ----
EXTENDS BagsExt, Bags, Integers, Sequences, Checks

coins == 2 :> 3 @@ 5 :> 1

ASSUME BagAdd(coins, 5) = (2 :> 3 @@ 5 :> 2) /\ BagAdd(EmptyBag, 1..2) = {1, 2} :> 1
ASSUME BagRemove(coins, 5) = 2 :> 3 /\ BagRemove(coins, 2)[2] = 2 /\ BagRemove(coins, 7) = coins
ASSUME BagRemoveAll(coins, 2) = 5 :> 1
ASSUME FoldBag(Append, <<>>, coins) = <<2, 2, 2, 5>>
ASSUME MapThenFoldBag(+, 0, LAMBDA c : c * c, LAMBDA S : CHOOSE c \in S : TRUE, coins) = 37
ASSUME SumBag(coins) = 11 /\ ProductBag(coins) = 40 /\ SumBag(3 :> 10^15) = 3 * 10^15
ASSUME Fails(SumBag(2 :> 0)) /\ Fails(FoldBag(+, 0, 3 :> 10^15))
====
