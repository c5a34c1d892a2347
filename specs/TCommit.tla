------------------------------ MODULE TCommit ------------------------------
(* What it means to commit a transaction, with nothing said about how.     *)
(*                                                                         *)
(* Several resource managers (RMs) each hold part of a transaction. Either *)
(* all of them must commit it or none. The problem is stated this way by   *)
(* Jim Gray and Leslie Lamport in "Consensus on Transaction Commit".       *)

CONSTANT RM
VARIABLE phase  \* How far each RM has come.

Phases == {"working", "prepared", "committed", "aborted"}

In(phases) == {r \in RM : phase[r] \in phases}

Enter(r, new) == phase' = [phase EXCEPT ![r] = new]
-----------------------------------------------------------------------------
Init == phase = [r \in RM |-> "working"]

\* An RM promises that it is able to commit.
Prepare(r) == /\ r \in In({"working"})
              /\ Enter(r, "prepared")

\* It may do so once every RM has made that promise.
Commit(r) == /\ r \in In({"prepared"})
             /\ In({"working", "aborted"}) = {}
             /\ Enter(r, "committed")

\* Until some RM has committed, any may give up.
Abort(r) == /\ r \in In({"working", "prepared"})
            /\ In({"committed"}) = {}
            /\ Enter(r, "aborted")

Next == \E r \in RM : Prepare(r) \/ Commit(r) \/ Abort(r)

Spec == Init /\ [][Next]_phase
-----------------------------------------------------------------------------
TypeOK == phase \in [RM -> Phases]

Agreement == In({"committed"}) = {} \/ In({"aborted"}) = {}

AllDecided == In({"committed", "aborted"}) = RM
=============================================================================
