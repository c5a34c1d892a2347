---- MODULE Bitwise ----
\* Numbers as strings of bits.
LOCAL INSTANCE Integers

a & b == NATIVE
a | b == NATIVE
a ^^ b == NATIVE

\* Flips the bits from the highest one that is set downwards.
Not(a) == NATIVE

shiftR(a, places) == NATIVE
====
