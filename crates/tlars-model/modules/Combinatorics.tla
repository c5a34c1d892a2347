---- MODULE Combinatorics ----
\* Counting arrangements and selections.
EXTENDS Naturals

LOCAL ProductUpTo(n) == NATIVE
factorial[n \in Nat] == ProductUpTo(n)

\* The binomial coefficient, which is 0 if k exceeds n.
choose(n, k) == NATIVE
====
