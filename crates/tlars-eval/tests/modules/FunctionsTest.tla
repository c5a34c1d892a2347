---- MODULE FunctionsTest ----
EXTENDS Functions, Sequences, FiniteSets, Checks

age == [ann |-> 30, bob |-> 41, cy |-> 30]

ASSUME Restrict(age, {"cy"}) = [cy |-> 30] /\ RestrictDomain(age, LAMBDA k : k = "cy") = [cy |-> 30]
ASSUME RestrictValues(age, LAMBDA years : years > 30) = [bob |-> 41]
ASSUME IsRestriction([cy |-> 30], age) /\ ~IsRestriction([cy |-> 31], age) /\ ~IsRestriction([di |-> 1], age)
ASSUME Range(age) = {30, 41} /\ Pointwise(<<7, 9>>, <<2, 3>>, -) = <<5, 6>>
ASSUME AntiFunction(<<2, 1, 2>>) = <<2, 1>> /\ Inverse(<<2, 1, 2>>, 1..3, 1..3) = <<2, 1, 1>>
ASSUME IsInjective(<<1..2, 1..3>>) /\ ~IsInjective(<<1..2, {2, 1}>>) /\ Fails(IsInjective(7))

ASSUME Cardinality(Injection(1..2, 1..4)) = 12 /\ Cardinality(Surjection(1..3, 1..2)) = 6
ASSUME [n \in 1..30 |-> 31 - n] \in Bijection(1..30, 1..30)
ASSUME \A m, n \in 0..3 :
  /\ ExistsInjection(1..m, 1..n) <=> Injection(1..m, 1..n) # {}
  /\ ExistsSurjection(1..m, 1..n) <=> Surjection(1..m, 1..n) # {}
  /\ ExistsBijection(1..m, 1..n) <=> Bijection(1..m, 1..n) # {}

Collect(value, list) == Append(list, value)
ASSUME FoldFunction(Collect, <<>>, <<9, 3, 6>>) = <<9, 3, 6>>
ASSUME FoldFunctionOnSet(Collect, <<>>, [n \in Nat |-> n * n], {5, 2}) = <<4, 25>>
ASSUME SumFunction(age) = 101 /\ SumFunctionOnSet(age, {"ann", "cy"}) = 60
ASSUME Fails(SumFunctionOnSet(age, {"di"})) /\ Fails(SumFunction(<<2^62, 2^62>>))
====
