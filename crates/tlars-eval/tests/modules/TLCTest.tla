---- MODULE TLCTest ----
EXTENDS TLC, Naturals, Checks

ASSUME Print("shown", 5) = 5 /\ PrintT("shown") /\ TLCEval(1..2) = {1, 2}
ASSUME Assert(TRUE, 1 \div 0) /\ Fails(Assert(FALSE, "on purpose"))
ASSUME ("k" :> 1 @@ "l" :> 2 @@ "k" :> 3) = [k |-> 1, l |-> 2]
ASSUME Permutations({1, 2}) = {<<1, 2>>, <<2, 1>>}
ASSUME SortSeq(<<5, 9, 2, 5>>, >) = <<9, 5, 5, 2>>
ASSUME ToString(<<"k", {1}>>) = "<<\"k\", {1}>>"
ASSUME RandomElement(3..6) \in 3..6 /\ Fails(RandomElement({}))
ASSUME "anything" \in Any /\ JavaTime > 0
ASSUME Fails(TLCGet(8)) /\ TLCSet(8, {1}) /\ TLCGet(8) = {1} /\ TLCGet("level") = 0
ASSUME TLCSet("s:k", 3) /\ TLCGet("all:named") = ("s:k" :> <<3>>) /\ TLCGet("all") = (8 :> <<{1}>>)
ASSUME TLCGet("-Dgiven") = "yes" /\ TLCGet("-Dk") = "-Dk"
ASSUME TLCSet("-Dk", <<1, "a">>) /\ TLCGet("-Dk") = "<<1, \"a\">>"
ASSUME TLCSet("pause", TRUE) /\ Fails(TLCSet("other", TRUE)) /\ Fails(TLCGet("other"))
ASSUME TLCGet("revision").calver = "2026.04.01.000000"
====
