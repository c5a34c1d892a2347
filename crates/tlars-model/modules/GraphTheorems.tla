---- MODULE GraphTheorems ----
\* A library of the proof system. Proofs are not checked, so its theorems are left out.
EXTENDS Graphs, Sequences
====
