---- MODULE Fairness ----
\* fair and fair+ processes, and labels with + and -, also inside a procedure.
EXTENDS Naturals, Sequences
(* --algorithm Fairness
  variable free = TRUE;
  procedure Borrow()
  begin
    take:+ await free; free := FALSE;
    give:  free := TRUE; return;
  end procedure;
  fair process Reader \in 1..2
  begin
    rest:- while TRUE do call Borrow(); end while;
  end process;
  fair+ process Keeper = 3
  begin
    idle:- skip;
    doze:- skip;
    check: await free;
  end process;
  end algorithm *)
Served == \A reader \in 1..2 : pc[reader] = "take" ~> pc[reader] = "give"
====
