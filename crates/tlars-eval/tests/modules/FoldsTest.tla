---- MODULE FoldsTest ----
EXTENDS Folds, Integers, Sequences, Checks

Greatest(S) == CHOOSE n \in S : \A m \in S : m <= n
Listed(Pick(_), S) == MapThenFoldSet(LAMBDA n, rest : <<n>> \o rest, <<>>, LAMBDA n : 10 * n, Pick, S)

ASSUME Listed(Greatest, {4, 6, 5}) = <<60, 50, 40>> /\ Listed(Greatest, {}) = <<>>
ASSUME Len(Listed(LAMBDA S : CHOOSE n \in S : TRUE, 1..500)) = 500
ASSUME Fails(Listed(LAMBDA S : 0, {1}))
====
