---- MODULE JsonTest ----
EXTENDS Json, Integers, TLC, TLCExt, Checks

order == [item |-> "tea \"green\"\n", sizes |-> <<1, -2, 2^62>>, paid |-> TRUE]

ASSUME ToJson([on |-> <<TRUE, 1..2>>]) = "{\"on\":[true,[1,2]]}"
ASSUME ToJson(0 :> TLCModelValue("m") @@ 1 :> "\\") = "{\"0\":\"m\",\"1\":\"\\\\\"}"
ASSUME ToJsonArray({}) = "[]" /\ ToJsonObject(<<7>>) = "{\"0\":7}" /\ ToJsonObject([k |-> 7]) = "{\"k\":7}"
ASSUME Fails(ToJson(Nat)) /\ Fails(ToJsonArray(7)) /\ Fails(ToJsonObject({}))

ASSUME JsonSerialize("new/order.json", order) /\ JsonDeserialize("new/order.json") = order
ASSUME ndJsonSerialize("log.json", <<order, 5>>) /\ ndJsonDeserialize("log.json") = <<order, 5>>
ASSUME Fails(JsonDeserialize("log.json")) /\ Fails(JsonDeserialize("absent.json"))
====
