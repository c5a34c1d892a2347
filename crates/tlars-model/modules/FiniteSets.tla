---- MODULE FiniteSets ----
\* Counting the elements of sets.
LOCAL INSTANCE Naturals
LOCAL INSTANCE Sequences

IsFiniteSet(S) == NATIVE
Cardinality(S) == NATIVE
====
