---- MODULE SequencesTest ----
EXTENDS Sequences, Naturals, Checks

s == <<7, 8, 9>>

ASSUME Len(s) = 3 /\ Head(s) = 7 /\ Tail(s) = <<8, 9>> /\ Append(s, 0) = s \o <<0>>
ASSUME SubSeq(s, 2, 3) = <<8, 9>> /\ SubSeq(s, 9, 2) = <<>>
ASSUME SelectSeq(s, LAMBDA n : n % 2 = 1) = <<7, 9>>
ASSUME s \in Seq(Nat) /\ s \notin Seq({7, 8}) /\ Seq({}) = {<<>>}
ASSUME Len("pear") = 4 /\ "pe" \o "ar" = "pear" /\ Tail("pear") = SubSeq("pear", 2, 4)
ASSUME Fails(Head(<<>>)) /\ Fails(Tail(<<>>)) /\ Fails(SubSeq(s, 0, 1)) /\ Fails(Len([k |-> 1]))
====
