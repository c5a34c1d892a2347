---- MODULE Options ----
\* PlusCal options (termination, -label, labelRoot Step)
EXTENDS Naturals
(* --algorithm Options
  variable count = 0;
  process Worker \in 1..2
  begin
    count := count + 1;
    Step2: count := count * 2;
    count := count + self;
  end process
  end algorithm *)
====
