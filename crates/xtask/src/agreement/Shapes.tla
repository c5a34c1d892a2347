---- MODULE Shapes ----
\* A symmetric model whose states hold values that TLC and tlars print differently.
EXTENDS Integers, TLC
CONSTANT Nodes
VARIABLES range, owner, odd

Init == /\ range = -1..0
        /\ owner = [n \in Nodes |-> {}]
        /\ odd \in { [text |-> "say \"\\\", \t", parts |-> SUBSET {1, 2}, list |-> <<>>],
                     [text |-> "", parts |-> {}, list |-> [i \in 2..3 |-> "two words" :> <<i>>]] }

Next == \E n \in Nodes, size \in 0..2 :
          /\ range' = -1..size
          /\ owner' = [owner EXCEPT ![n] = {[size |-> size, by |-> n]}]
          /\ UNCHANGED odd

Symmetry == Permutations(Nodes)
====
