---- MODULE Gate ----
\* Grid, but one state takes as long as a file says. The file's name depends on the state, so it is
\* read only then, and a checkpoint does not depend on it.
EXTENDS Grid, Json, Sequences, TLC

Delay == JsonDeserialize("gate-" \o ToString(x - N + 1) \o ".json")
Stall == PrintT("at the gate") /\ \A a, b, c, d \in 1..Delay : a + b + c + d > y

GatedNext == (<<x, y, z>> = <<N, 0, 0>> => Stall) /\ Next
====
