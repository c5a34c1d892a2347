------------------------------ MODULE TCommit ------------------------------
(* What it means to commit a transaction, with nothing said about how.     *)
(*                                                                         *)
(* Several resource managers (RMs) each hold part of a transaction. Either *)
(* all of them must commit it or none. The problem is stated this way by   *)
(* Jim Gray and Leslie Lamport in "Consensus on Transaction Commit", and   *)
(* the names are those of Lamport's TLA+ Video Course.                     *)

CONSTANT RM
VARIABLE rmState  \* How far each RM has come.

Phases == {"working", "prepared", "committed", "aborted"}

In(phases) == {r \in RM : rmState[r] \in phases}

Enter(r, phase) == rmState' = [rmState EXCEPT ![r] = phase]
-----------------------------------------------------------------------------
TCInit == rmState = [r \in RM |-> "working"]

\* An RM promises that it is able to commit.
Prepare(r) == r \in In({"working"}) /\ Enter(r, "prepared")

\* It may do so once every RM has made that promise.
canCommit == In({"working", "aborted"}) = {}

\* Until some RM has committed, any may give up.
notCommitted == In({"committed"}) = {}

Decide(r) == \/ r \in In({"prepared"}) /\ canCommit /\ Enter(r, "committed")
             \/ r \in In({"working", "prepared"}) /\ notCommitted /\ Enter(r, "aborted")

TCNext == \E r \in RM : Prepare(r) \/ Decide(r)

TCSpec == TCInit /\ [][TCNext]_rmState
-----------------------------------------------------------------------------
TCTypeOK == rmState \in [RM -> Phases]

TCConsistent == In({"committed"}) = {} \/ In({"aborted"}) = {}

AllDecided == In({"committed", "aborted"}) = RM
=============================================================================
