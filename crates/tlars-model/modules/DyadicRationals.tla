---- MODULE DyadicRationals ----
\* Fractions [num |-> n, den |-> d] whose denominator is a power of two.
LOCAL INSTANCE Integers
LOCAL INSTANCE Sequences
LOCAL INSTANCE TLC

LOCAL InLowestTerms(num, den) == NATIVE

IsDyadicRational(p) == \E exponent \in 0..62 : p.den = 2^exponent
Zero == [num |-> 0, den |-> 1]
One == [num |-> 1, den |-> 1]

\* The larger denominator is a multiple of the smaller one.
Add(p, q) ==
  CASE p = Zero      -> q
    [] p.den < q.den -> InLowestTerms(p.num * (q.den \div p.den) + q.num, q.den)
    [] OTHER         -> InLowestTerms(p.num + q.num * (p.den \div q.den), p.den)

Half(p) == InLowestTerms(p.num, 2 * p.den)

PrettyPrint(p) == ToString(p.num) \o (IF p \in {Zero, One} THEN "" ELSE "/" \o ToString(p.den))
====
