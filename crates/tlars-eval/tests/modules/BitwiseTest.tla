---- MODULE BitwiseTest ----
EXTENDS Bitwise, Integers, Checks

ASSUME 12 & 10 = 8 /\ 12 | 10 = 14 /\ 12 ^^ 10 = 6 /\ (-1) & 5 = 5
ASSUME (2^62 | 1) - 2^62 = 1
ASSUME Not(0) = 0 /\ Not(41) = 22 /\ Not(2^62) = 2^62 - 1
ASSUME shiftR(41, 3) = 5 /\ shiftR(41, 1000) = 0
ASSUME Fails(Not(-1)) /\ Fails(shiftR(-8, 1)) /\ Fails(TRUE & 1)
====
