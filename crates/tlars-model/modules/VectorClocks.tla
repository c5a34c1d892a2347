---- MODULE VectorClocks ----
\* Logs whose entries carry vector clocks: functions from nodes to times, where a missing node is at 0.
EXTENDS Naturals, Sequences, Functions

LOCAL IsAheadSomewhere(c, other) ==
  \E node \in DOMAIN c : c[node] > IF node \in DOMAIN other THEN other[node] ELSE 0

\* Whether each entry happened after, or concurrently with, all those before it.
IsCausalOrder(log, clock(_)) ==
  \A late \in 2..Len(log) : \A early \in 1..late - 1 :
    IsAheadSomewhere(clock(log[late]), clock(log[early]))

\* The log in such an order. clock and node take an entry, and domain gives the nodes of a clock.
CausalOrder(log, clock(_), node(_), domain(_)) == NATIVE
====
