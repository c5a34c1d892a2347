---- MODULE Recursion ----
\* Recursion, tail calls to the same and to another procedure, and a call followed by goto.
EXTENDS Naturals, Sequences
(* --fair algorithm Recursion
  variables leaves = 0, height \in 0..2;
  procedure Visit(depth = 0)
    variable below = depth - 1;
  begin
    look:
      if depth = 0 then call Count(); return;
      else call Visit(below);
      end if;
    sibling: call Visit(below); return;
  end procedure;
  procedure Count()
  begin
    count: leaves := leaves + 1; return;
  end procedure;
  begin
    start: call Visit(height); goto finish;
    never: leaves := 0;
    finish: skip;
  end algorithm *)
Counted == pc = "Done" => leaves = 2 ^ height
====
