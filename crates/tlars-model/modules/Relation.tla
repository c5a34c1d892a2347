---- MODULE Relation ----
\* Properties of a relation on a set S. Each comes in two forms: for a function R from pairs to
\* Booleans, and, with a name that ends in Under, for an operator.
EXTENDS Naturals, FiniteSets

IsReflexiveUnder(op(_, _), S) == \A a \in S : op(a, a)
IsIrreflexiveUnder(op(_, _), S) == ~\E a \in S : op(a, a)
IsSymmetricUnder(op(_, _), S) == \A a, b \in S : op(a, b) => op(b, a)
IsAsymmetricUnder(op(_, _), S) == \A a, b \in S : op(a, b) => ~op(b, a)
IsAntiSymmetricUnder(op(_, _), S) == IsAsymmetricUnder(LAMBDA a, b : op(a, b) /\ a # b, S)
IsTransitiveUnder(op(_, _), S) == \A a, b \in S : op(a, b) => \A c \in S : op(b, c) => op(a, c)

LOCAL RelatesAllPairs(op(_, _), S) == \A a, b \in S : a = b \/ op(a, b) \/ op(b, a)

IsStrictlyPartiallyOrderedUnder(op(_, _), S) == IsAsymmetricUnder(op, S) /\ IsTransitiveUnder(op, S)
IsPartiallyOrderedUnder(op(_, _), S) ==
  IsReflexiveUnder(op, S) /\ IsAntiSymmetricUnder(op, S) /\ IsTransitiveUnder(op, S)
IsStrictlyTotallyOrderedUnder(op(_, _), S) ==
  IsStrictlyPartiallyOrderedUnder(op, S) /\ RelatesAllPairs(op, S)
IsTotallyOrderedUnder(op(_, _), S) == IsPartiallyOrderedUnder(op, S) /\ RelatesAllPairs(op, S)

IsReflexive(R, S) == IsReflexiveUnder(LAMBDA a, b : R[a, b], S)
IsIrreflexive(R, S) == IsIrreflexiveUnder(LAMBDA a, b : R[a, b], S)
IsSymmetric(R, S) == IsSymmetricUnder(LAMBDA a, b : R[a, b], S)
IsAsymmetric(R, S) == IsAsymmetricUnder(LAMBDA a, b : R[a, b], S)
IsAntiSymmetric(R, S) == IsAntiSymmetricUnder(LAMBDA a, b : R[a, b], S)
IsTransitive(R, S) == IsTransitiveUnder(LAMBDA a, b : R[a, b], S)
IsStrictlyPartiallyOrdered(R, S) == IsStrictlyPartiallyOrderedUnder(LAMBDA a, b : R[a, b], S)
IsPartiallyOrdered(R, S) == IsPartiallyOrderedUnder(LAMBDA a, b : R[a, b], S)
IsStrictlyTotallyOrdered(R, S) == IsStrictlyTotallyOrderedUnder(LAMBDA a, b : R[a, b], S)
IsTotallyOrdered(R, S) == IsTotallyOrderedUnder(LAMBDA a, b : R[a, b], S)

\* Both are functions on S \X S.
TransitiveClosure(R, S) == NATIVE
ReflexiveTransitiveClosure(R, S) == NATIVE

\* Whether every element leads to every other.
IsConnected(R, S) == NATIVE
====
