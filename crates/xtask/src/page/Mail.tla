---- MODULE Mail ----
\* Nested values, and actions that name their process.
EXTENDS Sequences
CONSTANT Node
VARIABLES node, sent

Init == node = [n \in Node |-> [role |-> "idle", log |-> <<"boot">>, inbox |-> <<>>]] /\ sent = FALSE

Broadcast == ~sent /\ sent' = TRUE /\ node' = [n \in Node |-> [node[n] EXCEPT !.inbox = <<"hello">>]]

Read(n) ==
  /\ node[n].inbox # <<>>
  /\ node' = [node EXCEPT ![n].role = "busy", ![n].inbox = Tail(@)]
  /\ UNCHANGED sent

Next == Broadcast \/ \E n \in Node : Read(n)

SomeoneIsIdle == \E n \in Node : node[n].role = "idle"
====
