---- MODULE VariantsTest ----
EXTENDS Variants, Checks

none == Variant("None", UNIT)
some == Variant("Some", 4)

ASSUME some = [Some |-> 4] /\ some # none /\ VariantTag(none) = "None"
ASSUME VariantGetUnsafe("Some", some) = 4 /\ Fails(VariantGetUnsafe("Some", none))
ASSUME VariantGetOrElse("Some", some, 0) = 4 /\ VariantGetOrElse("Some", none, 0) = 0
ASSUME VariantFilter("Some", {none, some, Variant("Some", 6)}) = {4, 6}
====
