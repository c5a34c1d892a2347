---- MODULE Apalache ----
\* The operators of the model checker Apalache, as they are when states are enumerated.
LOCAL INSTANCE Integers
LOCAL INSTANCE Sequences

\* Hints to a solver, which change no meaning.
target := source == target = source
Skolem(formula) == formula
Expand(set) == set
ConstCardinality(formula) == formula

\* Apalache tries every member. TLC takes the first, and so does tlars.
Guess(set) == CHOOSE member \in set : TRUE

\* Any value of a type. There are no types here, so evaluating it is an error.
Gen(bound) == NATIVE

\* Of several pairs with one key, the least counts.
SetAsFun(pairs) == NATIVE

MkSeq(length, Item(_)) == [index \in 1..length |-> Item(index)]

\* Fails if the length is above the capacity.
FunAsSeq(f, length, capacity) ==
  SubSeq([index \in 1..(IF length < capacity THEN length ELSE capacity) |-> f[index]], 1, length)

\* Each step is Step(result so far, item). The items are the members of the set from the least,
\* those of the sequence, and the numbers from 1 to `times`.
ApaFoldSet(Step(_, _), base, set) == NATIVE
ApaFoldSeqLeft(Step(_, _), base, sequence) == NATIVE
Repeat(Step(_, _), times, base) == NATIVE
====
