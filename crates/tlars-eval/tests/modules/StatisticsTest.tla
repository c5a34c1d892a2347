---- MODULE StatisticsTest ----
EXTENDS Statistics, Checks

\* The statistic is 4 with one degree of freedom, so p = 0.0455.
ASSUME ChiSquare(<<1, 1>>, <<60, 40>>, "0.045") /\ ~ChiSquare(<<1, 1>>, <<60, 40>>, "0.046")
\* 2 with two degrees: p = 0.3679.
ASSUME ChiSquare(<<1, 1, 1>>, <<110, 90, 100>>, "0.367") /\ ~ChiSquare(<<1, 1, 1>>, <<110, 90, 100>>, "0.368")
\* 8 with three degrees: p = 0.0460.
ASSUME ChiSquare(<<1, 1, 1, 1>>, <<35, 15, 25, 25>>, "0.045") /\ ~ChiSquare(<<1, 1, 1, 1>>, <<35, 15, 25, 25>>, "0.047")
ASSUME ChiSquare([heads |-> 1, tails |-> 3], [heads |-> 20, tails |-> 60], "0.5")

ASSUME Fails(ChiSquare(<<1, 1>>, <<1, 1, 1>>, "0.1")) /\ Fails(ChiSquare(<<1, 0>>, <<1, 1>>, "0.1"))
ASSUME Fails(ChiSquare(<<1, 1>>, <<1, 1>>, "0.9")) /\ Fails(ChiSquare(<<1, 1>>, <<1, 1>>, "NaN"))
====
