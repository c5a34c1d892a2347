---- MODULE ApalacheTest ----
EXTENDS Apalache, Integers, Checks

Digits(number, digit) == 10 * number + digit

ASSUME (1 := 1) /\ ~(1 := 2) /\ Skolem(TRUE) /\ ~ConstCardinality(FALSE) /\ Expand({1}) = {1}
ASSUME Guess({5, 3}) = 3 /\ Fails(Guess({}))
ASSUME SetAsFun({<<"k", 8>>, <<"l", 1>>, <<"k", 7>>}) = [k |-> 7, l |-> 1] /\ SetAsFun({}) = <<>>
ASSUME SetAsFun({1, 2} \X {5}) = <<5, 5>> /\ Fails(SetAsFun({<<1, 2, 3>>}))
ASSUME MkSeq(3, LAMBDA i : i * i) = <<1, 4, 9>> /\ MkSeq(0, LAMBDA i : i) = <<>>
ASSUME FunAsSeq([i \in 0..2 |-> -i], 2, 5) = <<-1, -2>> /\ Fails(FunAsSeq(<<7, 8>>, 2, 1))
ASSUME ApaFoldSet(Digits, 9, {3, 1, 2}) = 9123 /\ ApaFoldSet(Digits, 9, {}) = 9
ASSUME ApaFoldSeqLeft(Digits, 9, <<3, 1, 2>>) = 9312 /\ Fails(ApaFoldSeqLeft(Digits, 9, {1}))
ASSUME Repeat(Digits, 3, 9) = 9123 /\ Repeat(Digits, -1, 9) = 9 /\ Fails(Repeat(Digits, "3", 9))
====
