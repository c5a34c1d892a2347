---- MODULE Naturals ----
\* The natural numbers and their arithmetic.
Nat == NATIVE
a + b == NATIVE
a - b == NATIVE
a * b == NATIVE
a ^ b == NATIVE
a < b == NATIVE
a > b == NATIVE
a \leq b == NATIVE
a \geq b == NATIVE
a % b == NATIVE
a \div b == NATIVE
a .. b == NATIVE
====
