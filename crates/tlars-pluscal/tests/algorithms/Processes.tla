---- MODULE Processes ----
\* A set of processes and a single one share a procedure, label names and variable names.
EXTENDS Naturals, Sequences
(* --algorithm Processes {
  variable total = 0;
  procedure Deposit(amount) variable seen = 0; {
    work:  seen := total;
    write: total := seen + amount; return
  }
  process (Client \in 1..2) variables amount \in 1..2, id = self; {
    work: call Deposit(amount)
  }
  process (Bank = 0) variable amount = 1; {
    work: await pc[1] = "Done"; call Deposit(amount)
  }
} *)
Limited == total <= 5
====
