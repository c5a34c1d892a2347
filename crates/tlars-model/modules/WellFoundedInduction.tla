---- MODULE WellFoundedInduction ----
\* A library of the proof system. Proofs are not checked, so its theorems are left out.
\* A relation R is a set of pairs, with the lesser element first.
EXTENDS NaturalsInduction

IsTransitivelyClosedOn(R, S) ==
  \A a, b, c \in S : {<<a, b>>, <<b, c>>} \subseteq R => <<a, c>> \in R
IsWellFoundedOn(R, S) == \A chain \in [Nat -> S] : \E n \in Nat : <<chain[n + 1], chain[n]>> \notin R
SetLessThan(a, R, S) == {b \in S : <<b, a>> \in R}
TransitiveClosureOn(R, S) ==
  {pair \in S \X S :
     \A T \in SUBSET (S \X S) :
       ((R \cap (S \X S)) \subseteq T /\ IsTransitivelyClosedOn(T, S)) => pair \in T}
OpToRel(Less(_, _), S) == {<<a, b>> \in S \X S : Less(a, b)}
PreImage(F(_), S, R) == {<<a, b>> \in S \X S : <<F(a), F(b)>> \in R}

LexPairOrdering(R1, R2, S1, S2) ==
  {<<a, b>> \in (S1 \X S2) \X (S1 \X S2) :
     <<a[1], b[1]>> \in R1 \/ (a[1] = b[1] /\ <<a[2], b[2]>> \in R2)}
LexProductOrdering(R, S, n) ==
  {<<a, b>> \in [1..n -> S] \X [1..n -> S] :
     \E i \in 1..n : <<a[i], b[i]>> \in R /\ \A j \in 1..(i - 1) : a[j] = b[j]}

WFDefOn(R, S, Def(_, _)) ==
  \A f, g : \A a \in S : (\A b \in SetLessThan(a, R, S) : f[b] = g[b]) => Def(f, a) = Def(g, a)
WFInductiveDefines(f, S, Def(_, _)) == f = [a \in S |-> Def(f, a)]
OpDefinesFcn(f, S, Def(_, _)) == f = CHOOSE g : WFInductiveDefines(g, S, Def)
WFInductiveUnique(S, Def(_, _)) ==
  \A f, g : (WFInductiveDefines(f, S, Def) /\ WFInductiveDefines(g, S, Def)) => f = g
====
