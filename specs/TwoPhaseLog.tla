----------------------------- MODULE TwoPhaseLog -----------------------------
(* Checks that what a program has logged is a behavior of TwoPhase.        *)
(* Each line of the log names a step, and the RM that it concerns.         *)
EXTENDS TwoPhase, Json, Naturals, Sequences
CONSTANT File

Log == ndJsonDeserialize(File)

VARIABLE line  \* The next line to be matched.

Logged(event) == /\ line <= Len(Log)
                 /\ Log[line].event = event
                 /\ line' = line + 1

LogPrepare == Logged("prepare") /\ RMPrepare(Log[line].rm)
LogGiveUp  == Logged("give up") /\ RMChooseToAbort(Log[line].rm)
LogVote    == Logged("vote") /\ TMRcvPrepared(Log[line].rm)
LogCommit  == Logged("commit") /\ TMCommit
LogAbort   == Logged("abort") /\ TMAbort
LogLearn   == /\ Logged("learn")
              /\ RMLearn(Log[line].rm)
              /\ rmState'[Log[line].rm] = Log[line].outcome

LogInit == TPInit /\ line = 1
LogNext == LogPrepare \/ LogGiveUp \/ LogVote \/ LogCommit \/ LogAbort \/ LogLearn

\* Some behavior has taken a step for each line.
Accepted == TLCGet("stats").diameter = Len(Log) + 1
=============================================================================
