------------------------------ MODULE TwoPhase ------------------------------
(* Two-phase commit, after Jim Gray and Leslie Lamport, "Consensus on      *)
(* Transaction Commit", with the names of Lamport's TLA+ Video Course.     *)
(*                                                                         *)
(* A transaction manager (TM) collects a vote from each resource manager   *)
(* (RM), and then announces the outcome. A message, once sent, stays in    *)
(* `msgs` for ever: it may be read late, many times, or never.             *)
EXTENDS TLC
CONSTANT RM

VARIABLES rmState,     \* How far each RM has come.
          tmState,     \* "init" until the TM announces an outcome, then "done".
          tmPrepared,  \* The RMs whose votes the TM has counted.
          msgs         \* Every message so far.

vars == <<rmState, tmState, tmPrepared, msgs>>

\* Brings in TCSpec, TCConsistent and the rest, as formulas about our rmState.
INSTANCE TCommit

Vote(r) == [type |-> "Prepared", rm |-> r]
Order(outcome) == [type |-> outcome]

Messages == {Vote(r) : r \in RM} \cup {Order("Commit"), Order("Abort")}

TPInit == TCInit /\ tmState = "init" /\ tmPrepared = {} /\ msgs = {}
-----------------------------------------------------------------------------
\* The steps of an RM.

RMPrepare(r) == /\ rmState[r] = "working"
                /\ Enter(r, "prepared")
                /\ msgs' = msgs \cup {Vote(r)}
                /\ UNCHANGED <<tmState, tmPrepared>>

\* Only this RM's own state changes.
Quietly(r, phase) == Enter(r, phase) /\ UNCHANGED <<tmState, tmPrepared, msgs>>

\* It has promised nothing yet, so it need not ask or tell anyone.
RMChooseToAbort(r) == rmState[r] = "working" /\ Quietly(r, "aborted")

RMRcvCommitMsg(r) == Order("Commit") \in msgs /\ Quietly(r, "committed")

RMRcvAbortMsg(r) == Order("Abort") \in msgs /\ Quietly(r, "aborted")

RMLearn(r) == RMRcvCommitMsg(r) \/ RMRcvAbortMsg(r)
-----------------------------------------------------------------------------
\* The steps of the TM.

TMRcvPrepared(r) == /\ tmState = "init"
                    /\ Vote(r) \in msgs
                    /\ tmPrepared' = tmPrepared \cup {r}
                    /\ UNCHANGED <<rmState, tmState, msgs>>

Announce(outcome) == /\ tmState' = "done"
                     /\ msgs' = msgs \cup {Order(outcome)}
                     /\ UNCHANGED <<rmState, tmPrepared>>

HasEnoughVotes == tmPrepared = RM

TMCommit == tmState = "init" /\ HasEnoughVotes /\ Announce("Commit")

\* It may lose patience at any time.
TMAbort == tmState = "init" /\ Announce("Abort")

TMDecide == TMCommit \/ TMAbort
-----------------------------------------------------------------------------
TPNext == \/ \E r \in RM : RMPrepare(r) \/ RMChooseToAbort(r) \/ TMRcvPrepared(r) \/ RMLearn(r)
          \/ TMDecide

TPSpec == TPInit /\ [][TPNext]_vars

\* The TM decides in the end, and each RM hears of it.
TPFairSpec == /\ TPSpec
              /\ WF_vars(TMDecide)
              /\ \A r \in RM : WF_vars(RMLearn(r))
-----------------------------------------------------------------------------
TPTypeOK == /\ TCTypeOK
            /\ tmState \in {"init", "done"}
            /\ tmPrepared \subseteq RM
            /\ msgs \subseteq Messages

Termination == <>AllDecided

Symmetry == Permutations(RM)

\* A mistake, which TwoPhaseHasty.cfg puts in place of HasEnoughVotes.
HasAnyVote == tmPrepared # {}
=============================================================================
