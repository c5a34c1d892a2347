---- MODULE Huge ----
\* A long trace, whose last step changes one point of a large function.
EXTENDS Naturals
VARIABLES count, table

Init == count = 0 /\ table = [key \in 1..20000 |-> FALSE]

Next ==
  /\ count' = count + 1
  /\ table' = IF count = 2999 THEN [table EXCEPT ![10000] = TRUE] ELSE table
====
