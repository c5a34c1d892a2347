---- MODULE RelationTest ----
EXTENDS Relation, Checks

N == 1..6
Table(op(_, _)) == [m, n \in N |-> op(m, n)]
Divides(m, n) == n % m = 0
Precedes(m, n) == n = m + 1

ASSUME IsReflexive(Table(Divides), N) /\ ~IsReflexive(Table(Precedes), N)
ASSUME IsIrreflexive(Table(Precedes), N) /\ ~IsIrreflexive(Table(Divides), N)
ASSUME IsSymmetric(Table(/=), N) /\ ~IsSymmetric(Table(Divides), N)
ASSUME IsAsymmetric(Table(Precedes), N) /\ ~IsAsymmetric(Table(Divides), N)
ASSUME IsAntiSymmetric(Table(Divides), N) /\ ~IsAntiSymmetric(Table(/=), N)
ASSUME IsTransitive(Table(Divides), N) /\ ~IsTransitive(Table(Precedes), N)
ASSUME IsPartiallyOrdered(Table(Divides), N) /\ ~IsStrictlyPartiallyOrdered(Table(Divides), N)
ASSUME IsTotallyOrdered(Table(Divides), {1, 2, 4}) /\ ~IsTotallyOrdered(Table(Divides), N)
ASSUME IsStrictlyTotallyOrdered(Table(>), N) /\ ~IsStrictlyTotallyOrdered(Table(Precedes), N)

ASSUME TransitiveClosure(Table(Precedes), N) = Table(<)
ASSUME ReflexiveTransitiveClosure(Table(Precedes), N) = Table(<=)
ASSUME ~TransitiveClosure(Table(Precedes), {1, 3})[1, 3] /\ TransitiveClosure(<<>>, {}) = <<>>
ASSUME IsConnected(Table(LAMBDA m, n : n = (m % 6) + 1), N) /\ ~IsConnected(Table(Precedes), N)
ASSUME Fails(TransitiveClosure(Table(LAMBDA m, n : m + n), N)) /\ Fails(TransitiveClosure([m, n \in Nat |-> TRUE], 1..10^5))
====
