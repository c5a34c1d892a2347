---- MODULE Randomization ----
\* Samples of sets that may be far too large to enumerate.
LOCAL INSTANCE Naturals
LOCAL INSTANCE FiniteSets

\* k different elements of S, or all of them if there are fewer.
RandomSubset(k, S) == NATIVE

\* The results of k draws, each a subset of S with n elements on average.
RandomSetOfSubsets(k, n, S) == NATIVE

\* How many different subsets five such samples have.
TestRandomSetOfSubsets(k, n, S) == [i \in 1..5 |-> Cardinality(RandomSetOfSubsets(k, n, S))]
====
