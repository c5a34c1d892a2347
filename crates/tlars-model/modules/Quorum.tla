---- MODULE Quorum ----
\* Quorum systems.

\* The nonempty families of subsets in which any two overlap, and which are closed under adding a
\* member.
QuorumSystem(members) ==
  {family \in SUBSET SUBSET members :
     family # {} /\ \A quorum \in family :
       /\ \A other \in family : \E shared \in quorum : shared \in other
       /\ \A added \in members : quorum \cup {added} \in family}
====
