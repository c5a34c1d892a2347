---- MODULE Json ----
\* JSON text and files. Sets and sequences become arrays, and other functions objects.
LOCAL INSTANCE Sequences
LOCAL INSTANCE FiniteSets
LOCAL INSTANCE TLC

ToJson(value) == NATIVE
ToJsonArray(value) == NATIVE

\* A sequence becomes an object too, with keys that count from 0.
ToJsonObject(value) == NATIVE

JsonSerialize(path, value) == NATIVE
JsonDeserialize(path) == NATIVE

\* The same for a sequence of values, one on each line.
ndJsonSerialize(path, values) == NATIVE
ndJsonDeserialize(path) == NATIVE
====
