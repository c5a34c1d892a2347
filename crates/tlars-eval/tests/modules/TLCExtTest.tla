---- MODULE TLCExtTest ----
EXTENDS TLCExt, Integers, Sequences, TLC, Checks

ASSUME AssertEq(1..2, {2, 1}) /\ ~AssertEq(1, 2)
ASSUME AssertError("", <<>>[1]) /\ ~AssertError("", FALSE) /\ ~AssertError("any words", FALSE)

Asserted(shown) == "The first argument of Assert evaluated to FALSE; the second argument was:\n" \o shown
ASSUME AssertError(Asserted("\"full\""), Assert(FALSE, "full"))
ASSUME AssertError(Asserted("<< 1,\n   2 >>"), Assert(FALSE, <<1, 2>>))
ASSUME ~AssertError(Asserted("\"empty\""), Assert(FALSE, "full"))
ASSUME ~AssertError("full", Assert(FALSE, "full")) /\ ~AssertError(Asserted("\"full\""), 1 \div 0)

ASSUME TLCGetOrDefault(3, "unset") = "unset" /\ TLCGetOrDefault("level", 9) = 0
ASSUME TLCGetAndSet(3, -, 4, 10) = 10 /\ TLCGetAndSet(3, -, 4, 10) = 6 /\ TLCGet(3) = 2
ASSUME Fails(TLCGetOrDefault("no such key", 0))

ASSUME Trace = <<>> /\ CounterExample = [state |-> {}, action |-> {}]
ASSUME ToTrace([state |-> {<<2, "late">>, <<1, "early">>}]) = <<"early", "late">>

ASSUME TLCModelValue("m") = TLCModelValue("m") /\ TLCModelValue("m") # "m"
ASSUME TLCDefer(1 \div 0) /\ TLCNoOp(4) = 4 /\ TLCCache(4, {}) = 4
Counted(key) == TLCCache(TLCGetAndSet(4, +, 1, 0), key)
ASSUME <<Counted("a"), Counted("b"), Counted("a")>> = <<0, 1, 0>>
RECURSIVE Below(_)
Below(n) == IF n = 0 THEN TLCGetAndSet(5, +, 1, 0) ELSE TLCCache(Below(n - 1), n)
ASSUME <<Below(2), Below(1), Below(0)>> = <<0, 0, 1>>
ASSUME TLCFP(1..3) = TLCFP({3, 2, 1}) /\ TLCFP(1..3) # TLCFP(1..4)
ASSUME PickSuccessor(TRUE)
ASSUME TLCGetOrDefault("-Dgiven", "no") = "yes" /\ TLCGetOrDefault("-Dother", 5) = 5
====
