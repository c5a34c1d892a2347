---- MODULE VectorClocksTest ----
EXTENDS VectorClocks, Checks

sent == [at |-> "p", clock |-> [p |-> 1]]
aside == [at |-> "q", clock |-> [q |-> 1]]
received == [at |-> "q", clock |-> [p |-> 1, q |-> 2]]
Clock(entry) == entry.clock
Sorted(log) == CausalOrder(log, Clock, LAMBDA entry : entry.at, LAMBDA clock : DOMAIN clock)

ASSUME IsCausalOrder(<<sent, aside, received>>, Clock) /\ IsCausalOrder(<<aside, sent, received>>, Clock)
ASSUME ~IsCausalOrder(<<aside, received, sent>>, Clock) /\ ~IsCausalOrder(<<sent, sent>>, Clock)
ASSUME Sorted(<<received, aside, sent>>) = <<aside, sent, received>> /\ Sorted(<<>>) = <<>>
ASSUME Fails(Sorted(<<[at |-> "p", clock |-> 3]>>))
====
