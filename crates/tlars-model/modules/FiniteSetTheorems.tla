---- MODULE FiniteSetTheorems ----
\* A library of the proof system. Proofs are not checked, so its theorems are left out.
EXTENDS Integers, FiniteSets, Functions, WellFoundedInduction

FiniteSubsetsOf(S) == {T \in SUBSET S : IsFiniteSet(T)}
StrictSubsetOrdering(S) == {<<A, B>> \in (SUBSET S) \X (SUBSET S) : A \subseteq B /\ A # B}
====
