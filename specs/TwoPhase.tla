------------------------------ MODULE TwoPhase ------------------------------
(* Two-phase commit, after Jim Gray and Leslie Lamport, "Consensus on      *)
(* Transaction Commit".                                                    *)
(*                                                                         *)
(* A coordinator collects a vote from each resource manager (RM), and then *)
(* announces the outcome. A message, once sent, stays in `sent` for ever:  *)
(* it may be read late, many times, or never.                              *)
EXTENDS TLC
CONSTANT RM

VARIABLES phase,    \* How far each RM has come.
          decided,  \* Whether the coordinator has announced an outcome.
          votes,    \* The RMs that it knows to be prepared.
          sent      \* Every message so far.

vars == <<phase, decided, votes, sent>>

Abstract == INSTANCE TCommit

Vote(r) == [kind |-> "vote", from |-> r]
Order(outcome) == [kind |-> "order", outcome |-> outcome]

Messages == {Vote(r) : r \in RM} \cup {Order("committed"), Order("aborted")}

Init == /\ phase = [r \in RM |-> "working"]
        /\ decided = FALSE
        /\ votes = {}
        /\ sent = {}
-----------------------------------------------------------------------------
\* The steps of an RM.

Prepare(r) == /\ phase[r] = "working"
              /\ phase' = [phase EXCEPT ![r] = "prepared"]
              /\ sent' = sent \cup {Vote(r)}
              /\ UNCHANGED <<decided, votes>>

\* It has promised nothing yet, so it need not ask or tell anyone.
GiveUp(r) == /\ phase[r] = "working"
             /\ phase' = [phase EXCEPT ![r] = "aborted"]
             /\ UNCHANGED <<decided, votes, sent>>

Obey(r, outcome) == /\ Order(outcome) \in sent
                    /\ phase' = [phase EXCEPT ![r] = outcome]
                    /\ UNCHANGED <<decided, votes, sent>>

Learn(r) == Obey(r, "committed") \/ Obey(r, "aborted")
-----------------------------------------------------------------------------
\* The steps of the coordinator.

CountVote(r) == /\ ~decided
                /\ Vote(r) \in sent
                /\ votes' = votes \cup {r}
                /\ UNCHANGED <<phase, decided, sent>>

Announce(outcome) == /\ decided' = TRUE
                     /\ sent' = sent \cup {Order(outcome)}
                     /\ UNCHANGED <<phase, votes>>

HasEnoughVotes == votes = RM

Commit == ~decided /\ HasEnoughVotes /\ Announce("committed")

\* It may lose patience at any time.
Abort == ~decided /\ Announce("aborted")

Decide == Commit \/ Abort
-----------------------------------------------------------------------------
Next == \/ \E r \in RM : Prepare(r) \/ GiveUp(r) \/ CountVote(r) \/ Learn(r)
        \/ Decide

Spec == Init /\ [][Next]_vars

\* The coordinator decides in the end, and each RM hears of it.
FairSpec == /\ Spec
            /\ WF_vars(Decide)
            /\ \A r \in RM : WF_vars(Learn(r))
-----------------------------------------------------------------------------
TypeOK == /\ Abstract!TypeOK
          /\ decided \in BOOLEAN
          /\ votes \subseteq RM
          /\ sent \subseteq Messages

Agreement == Abstract!Agreement

\* Seen through `phase` alone, every behavior is one of TCommit.
Refinement == Abstract!Spec

Termination == <>Abstract!AllDecided

Symmetry == Permutations(RM)

\* A mistake, which TwoPhaseHasty.cfg puts in place of HasEnoughVotes.
HasAnyVote == votes # {}
=============================================================================
