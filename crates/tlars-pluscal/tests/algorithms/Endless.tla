---- MODULE Endless ----
\* Every process repeats one step for ever, so there is no pc.
EXTENDS Naturals
(* --algorithm Endless {
  variables hand = 0, rung = {};
  fair process (Clock = 0) { tick: while (TRUE) hand := (hand + 1) % 3 }
  process (Bell \in 1..2) { ring: while (TRUE) { await hand = self; rung := rung \cup {self} } }
} *)
Wraps == []<>(hand = 0)
====
