---- MODULE NaturalsInduction ----
\* A library of the proof system. Proofs are not checked, so its theorems are left out.
EXTENDS Integers, TLAPS

NatInductiveDefConclusion(f, base, Step(_, _)) ==
  f = [n \in Nat |-> IF n = 0 THEN base ELSE Step(f[n - 1], n)]
NatInductiveDefHypothesis(f, base, Step(_, _)) ==
  f = CHOOSE g : NatInductiveDefConclusion(g, base, Step)

FiniteNatInductiveDefConclusion(f, base, Step(_, _), low, high) ==
  f = [n \in low..high |-> IF n = low THEN base ELSE Step(f[n - 1], n)]
FiniteNatInductiveDefHypothesis(f, base, Step(_, _), low, high) ==
  f = CHOOSE g : FiniteNatInductiveDefConclusion(g, base, Step, low, high)
====
