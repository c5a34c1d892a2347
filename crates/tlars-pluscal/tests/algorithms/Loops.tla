---- MODULE Loops ----
\* Nested loops, assert and print, with every label left to the translator.
EXTENDS Naturals, TLC
(* --fair algorithm Loops {
  variables size \in 1..3, row = 0, column = 0, cells = 0;
  {
    while (row < size) {
      column := 0;
      while (column < size) { column := column + 1; cells := cells + 1 };
      if (column = size) row := row + 1; else assert FALSE;
      column := 0
    };
    assert cells = size * size;
    print <<size, cells>>
  }
} *)
====
