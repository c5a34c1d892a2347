---- MODULE Reals ----
\* The names of real arithmetic, so that specifications that mention them load.
EXTENDS Integers

Real == NATIVE
a / b == NATIVE
Infinity == NATIVE
====
