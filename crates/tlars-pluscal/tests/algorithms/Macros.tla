---- MODULE Macros ----
\* Macros that call macros and assign to their parameters, and bullets that must stay aligned.
EXTENDS Naturals
(* --algorithm Macros {
  variables limit = 4;
  define {
    Fits(amount) == /\ amount >= 0
                    /\ amount <= limit
  }
  macro Add(tank, n) {
    await n > 0 /\ \/ Fits(tank + n * 2)
                   \/ /\ tank = 0
                      /\ n = 3;
    tank := tank + n * 2
  }
  macro Fill(tanks, i) { Add(tanks[i], i + 1) }
  process (Pump \in 1..2) variable levels = <<0, 0>>; {
    fill: either Fill(levels, self) or Add(levels[1], 1);
    more: either Fill(levels, 1) or skip
  }
} *)
Bounded == \A pump \in 1..2 : levels[pump][1] <= limit
====
