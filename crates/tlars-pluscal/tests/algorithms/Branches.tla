---- MODULE Branches ----
\* if, elsif, either, with, await, goto and skip, in the syntax with begin and end.
EXTENDS Naturals
(* --algorithm Branches
  variables score \in 0..3, grade = "none", tries = 0;
  begin
    mark:
      if score = 3 then grade := "top";
      elsif score = 2 then appeal: grade := "pass";
      else skip;
      end if;
    choose:
      either
        await grade = "none" /\ tries < 2;
        with gain \in 1..2, total = score + gain do
          score := total;
          tries := tries + 1;
        end with;
        goto mark;
      or
        when grade # "none";
      or
        leave: goto Done;
      end either;
    file: skip;
  end algorithm *)
Graded == grade = "top" => score = 3
====
