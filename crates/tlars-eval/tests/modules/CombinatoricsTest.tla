---- MODULE CombinatoricsTest ----
EXTENDS Combinatorics, Checks

ASSUME factorial[0] = 1 /\ factorial[6] = 720 /\ factorial[20] = 20 * factorial[19]
ASSUME \A n \in 1..66 : \A k \in 1..n - 1 : choose(n, k) = choose(n - 1, k - 1) + choose(n - 1, k)
ASSUME choose(0, 0) = 1 /\ choose(2, 3) = 0 /\ choose(10^15, 10^15 - 1) = 10^15
ASSUME Fails(factorial[10^15]) /\ Fails(choose(10^15, 10^14)) /\ Fails(choose(2, 0 - 1))
====
