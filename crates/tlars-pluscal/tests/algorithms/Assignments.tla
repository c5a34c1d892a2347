---- MODULE Assignments ----
\* Simple, partial and simultaneous assignment; a later statement reads the new value.
EXTENDS Naturals
(* --algorithm Assignments {
  variables left \in 1..2, right = 5, row = <<0, 0>>, box = [left |-> 0, full |-> FALSE];
  {
    swap:  right := left || left := right;
    parts: row[2] := right || row[1] := left;
           box.left := row[1] + box.left;
    whole: box := [left |-> box.left, full |-> left > right];
           left := IF box.full THEN 0 ELSE 1;
  }
} *)
Outcome == pc = "Done" => left = 0 /\ box.left = 5 /\ row[2] \in 1..2
====
