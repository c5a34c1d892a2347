---- MODULE ShiViz ----
\* Who acted, and the vector clock, at a state of a PlusCal trace. The trace is _TETrace, which the
\* configuration must replace.
LOCAL INSTANCE Integers
LOCAL INSTANCE Json
LOCAL INSTANCE TLC
LOCAL INSTANCE FiniteSets
INSTANCE Toolbox

LOCAL Processes == DOMAIN _TETrace[1].pc
LOCAL Movers(at) == {process \in Processes : _TETrace[at].pc[process] # _TETrace[at - 1].pc[process]}

\* A step that leaves `pc` as it is belongs to the process that moved last. Before any has,
\* this is empty.
LOCAL HostsAt(position) ==
  LET moves == {at \in 2..position : Movers(at) # {}}
      last == CHOOSE at \in moves : \A other \in moves : other <= at
  IN  IF moves = {} THEN {} ELSE {CHOOSE process \in Movers(last) : TRUE}

Host == IF HostsAt(_TEPosition) = {} THEN "--" ELSE CHOOSE process \in HostsAt(_TEPosition) : TRUE

\* The steps of each process so far, as JSON.
Clock ==
  ToJson([process \in Processes |-> Cardinality({at \in 2.._TEPosition : process \in HostsAt(at)})])
====
