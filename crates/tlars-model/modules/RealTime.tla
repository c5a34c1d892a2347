---- MODULE RealTime ----
\* Timing constraints on actions, measured by the clock `now`.
EXTENDS Reals
VARIABLE now

\* An <<A>>_v step occurs only once it has been enabled for D, and before it has been for over E.
RTBound(A, v, D, E) ==
  \EE waited :
    /\ waited = 0
    /\ [][waited' = IF ~<<A>>_v /\ (ENABLED <<A>>_v)' THEN waited + (now' - now) ELSE 0
         ]_<<waited, v, now>>
    /\ [][A => D <= waited]_v
    /\ [](E >= waited)

\* The clock runs forward without bound, in steps that leave v as it is.
RTnow(v) ==
  LET Tick == now' \in {later \in Real : now < later} /\ UNCHANGED v
  IN  now \in Real /\ [][Tick]_now /\ \A time \in Real : WF_now(Tick /\ time < now')
====
