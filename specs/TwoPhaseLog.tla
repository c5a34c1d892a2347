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

LogPrepare == Logged("prepare") /\ Prepare(Log[line].rm)
LogGiveUp  == Logged("give up") /\ GiveUp(Log[line].rm)
LogVote    == Logged("vote") /\ CountVote(Log[line].rm)
LogCommit  == Logged("commit") /\ Commit
LogAbort   == Logged("abort") /\ Abort
LogLearn   == Logged("learn") /\ Obey(Log[line].rm, Log[line].outcome)

LogInit == Init /\ line = 1
LogNext == LogPrepare \/ LogGiveUp \/ LogVote \/ LogCommit \/ LogAbort \/ LogLearn

\* Some behavior has taken a step for each line.
Accepted == TLCGet("stats").diameter = Len(Log) + 1
=============================================================================
