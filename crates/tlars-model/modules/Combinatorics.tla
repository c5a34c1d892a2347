---- MODULE Combinatorics ----
\* Counting arrangements and selections.
EXTENDS Naturals

LOCAL ProductUpTo(n) == NATIVE
factorial[n \in Nat] == ProductUpTo(n)

\* The binomial coefficient, for k in 0..n.
choose(n, k) == NATIVE
====
