---- MODULE Variants ----
\* Apalache's tagged values. Each is a function with a single key, its tag, so that the contents
\* of two variants are compared only if their tags agree.

UNIT == "U_OF_UNIT"

Variant(tag, content) == [only \in {tag} |-> content]
VariantTag(variant) == CHOOSE only \in DOMAIN variant : TRUE

\* Fails if the variant has another tag.
VariantGetUnsafe(tag, variant) == variant[tag]
VariantGetOrElse(tag, variant, other) == IF VariantTag(variant) = tag THEN variant[tag] ELSE other

\* The contents of those with this tag.
VariantFilter(tag, variants) ==
  {VariantGetUnsafe(tag, kept) : kept \in {variant \in variants : VariantTag(variant) = tag}}
====
