---- MODULE Toolbox ----
\* Names used by the specifications that replay an error trace.
LOCAL INSTANCE Naturals
LOCAL INSTANCE FiniteSets
LOCAL INSTANCE TLC

\* Has no value until a configuration replaces it with a sequence of states.
_TETrace == CHOOSE trace : TRUE

\* The index of the current state in that sequence.
_TEPosition ==
  LET last == Cardinality(DOMAIN _TETrace)
  IN  IF TLCGet("level") < last THEN TLCGet("level") + 1 ELSE last
====
