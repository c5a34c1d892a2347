---- MODULE DyadicRationalsTest ----
EXTENDS DyadicRationals, Checks

quarter == Half(Half(One))

ASSUME quarter = [num |-> 1, den |-> 4] /\ Half(Zero) = Zero
ASSUME Add(quarter, quarter) = Half(One) /\ Add(Zero, quarter) = quarter
ASSUME Add(One, quarter) = Add(quarter, One) /\ PrettyPrint(Add(One, quarter)) = "5/4"
ASSUME PrettyPrint(Zero) = "0" /\ PrettyPrint(One) = "1"
ASSUME IsDyadicRational(quarter) /\ ~IsDyadicRational([num |-> 1, den |-> 12])
ASSUME Fails(Half([num |-> 1, den |-> 0]))
====
