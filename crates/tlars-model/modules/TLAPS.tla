---- MODULE TLAPS ----
\* Directives to the proof system. Each is TRUE, and matters only inside a proof.
SimpleArithmetic == TRUE
SMT == TRUE
CVC3 == TRUE
CVC4 == TRUE
Yices == TRUE
veriT == TRUE
Z3 == TRUE
Spass == TRUE
LS4 == TRUE
PTL == TRUE
Zenon == TRUE
SlowZenon == TRUE
SlowerZenon == TRUE
VerySlowZenon == TRUE
SlowestZenon == TRUE
Isa == TRUE
Auto == TRUE
Force == TRUE
Blast == TRUE
SimplifyAndSolve == TRUE
Simplification == TRUE
AutoBlast == TRUE
AllProvers == TRUE
AllSMT == TRUE
AllIsa == TRUE
Zipper == TRUE
ExpandENABLED == TRUE
ExpandCdot == TRUE
AutoUSE == TRUE
Lambdify == TRUE
ENABLEDaxioms == TRUE
ENABLEDrewrites == TRUE
ENABLEDrules == TRUE
LevelComparison == TRUE

SMTT(setting) == TRUE
CVC3T(setting) == TRUE
CVC4T(setting) == TRUE
YicesT(setting) == TRUE
veriTT(setting) == TRUE
Z3T(setting) == TRUE
SpassT(setting) == TRUE
LS4T(setting) == TRUE
ZenonT(setting) == TRUE
IsaT(setting) == TRUE
IsaM(setting) == TRUE
AllProversT(setting) == TRUE
AllSMTT(setting) == TRUE
AllIsaT(setting) == TRUE
ZipperT(setting) == TRUE
IsaMT(method, timeout) == TRUE

THEOREM SetExtensionality == \A S, T : (\A e : e \in S <=> e \in T) <=> S = T
THEOREM NoSetContainsEverything == \A S : \E e : e \notin S
====
