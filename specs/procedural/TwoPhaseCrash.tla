--------------------------- MODULE TwoPhaseCrash ---------------------------
(***************************************************************************)
(* Two-phase commit, written as processes, with a coordinator that may     *)
(* crash between any two of its steps.                                     *)
(*                                                                         *)
(* The coordinator asks every resource manager (RM) in any order, waits    *)
(* for the votes, logs its decision, and tells every RM in any order. A    *)
(* crash wipes out all that it knows but the log. If it recovers, it tells *)
(* the logged decision again, or aborts if there is none.                  *)
(***************************************************************************)
EXTENDS Naturals

CONSTANTS RM,         \* The resource managers.
          MaxCrashes, \* How often the coordinator may crash.
          Recovers    \* Whether it comes back after a crash.

ASSUME MaxCrashes \in Nat /\ Recovers \in BOOLEAN

(* --algorithm TwoPhaseCrash {
  variables
    rmState = [rm \in RM |-> "working"],
    inbox = [rm \in RM |-> {}],      \* What each RM has been sent.
    vote = [rm \in RM |-> "none"],   \* What each RM has answered.
    log = "none",                    \* The decision, on stable storage.
    crashes = 0;

  define {
    Decisions == {"commit", "abort"}
    AllPrepared == \A rm \in RM : vote[rm] = "prepared"
    SomeAborted == \E rm \in RM : vote[rm] = "aborted"
  }

  macro SendToOneOf(waiting, message) {
    with (rm \in waiting) {
      inbox[rm] := inbox[rm] \cup {message};
      waiting := waiting \ {rm};
    }
  }

  macro Crash(memory) {
    await crashes < MaxCrashes;
    crashes := crashes + 1;
    memory := {};
  }

  fair process (Coordinator = "coordinator")
    variable pending = RM;           \* Who is still to be asked, or told.
  {
    Ask:
      while (pending # {}) {
        either { SendToOneOf(pending, "prepare") }
        or     { Crash(pending); goto Down }
      };
    Decide:
      either { await AllPrepared; log := "commit"; pending := RM }
      or     { await SomeAborted; log := "abort"; pending := RM }
      or     { Crash(pending); goto Down };
    Tell:
      while (pending # {}) {
        either { SendToOneOf(pending, log) }
        or     { Crash(pending); goto Down }
      };
      goto Done;
    Down:
      if (Recovers) {
        if (log = "none") { log := "abort" };
        pending := RM;
        goto Tell;
      };
  }

  fair process (Manager \in RM) {
    Vote:
      either {
        await "prepare" \in inbox[self];
        with (answer \in {"prepared", "aborted"}) {
          rmState[self] := answer;
          vote[self] := answer;
        }
      } or {
        \* An RM that has promised nothing may give up on a crashed coordinator.
        await crashes > 0;
        rmState[self] := "aborted";
        vote[self] := "aborted";
      };
    Learn:
      \* An RM that voted to abort knows the outcome. A prepared one must wait.
      if (rmState[self] # "aborted") {
        with (decision \in inbox[self] \cap Decisions) {
          rmState[self] := IF decision = "commit" THEN "committed" ELSE "aborted";
        }
      };
  }
} *)

TypeOK ==
  /\ rmState \in [RM -> {"working", "prepared", "committed", "aborted"}]
  /\ inbox \in [RM -> SUBSET (Decisions \cup {"prepare"})]
  /\ vote \in [RM -> {"none", "prepared", "aborted"}]
  /\ log \in Decisions \cup {"none"}
  /\ crashes \in 0..MaxCrashes
  /\ pending \subseteq RM

\* No RM commits while another aborts.
Consistent == ~ \E a, b \in RM : rmState[a] = "committed" /\ rmState[b] = "aborted"

\* In the end every RM has an outcome, and keeps it.
AllDecide == <>[](\A rm \in RM : rmState[rm] \in {"committed", "aborted"})
=============================================================================
