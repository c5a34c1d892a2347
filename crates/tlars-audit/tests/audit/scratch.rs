//! Every kind of loop, over values that are made as it goes. `.ci/memcheck` runs this with each
//! round's scratch values freed at once.

use tlars_check::Conclusion;
use tlars_eval::{Program, Settings, with_large_stack};

use crate::run::{load, search};

const MODULE: &str = r"
VARIABLES n, s
Sets == SUBSET (n..n + 2)
Pairs == {p \in (0..n + 1) \X (0..2) : p[1] # p[2]} \cup [1..2 -> {n + 5}]
RECURSIVE Nest(_, _)
Nest(e, k) == IF k = 0 THEN e ELSE Nest(<<e, {k}>>, k - 1)
RECURSIVE Offer(_, _)
Offer(A, k) == IF k = 0 THEN A ELSE Offer(A \/ s' = {k, n}, k - 1)

Init == n = 0 /\ s \in SUBSET {1}
Next == /\ n' = 1 - n
        /\ \/ \E T \in Sets : LET U == T \cap {n} IN \A i \in {1, n} : U # {i + 7} /\ s' = U
           \/ s' \in {T \in Sets \cup SUBSET {9} : Cardinality(T) < 1}
           \/ Offer(FALSE, 2)
Inv == LET outer == {<<n, s>>, <<n + 1, s>>} IN
  /\ \A T \in Sets : T # {} => \E p \in Pairs : <<n, s>> \in outer /\ <<p, T>> # <<p, {}>>
  /\ Cardinality({<<T, outer>> : T \in Sets}) = 8
  /\ Cardinality({Cardinality({T, U}) : T \in Sets, U \in Sets}) = 2
  /\ {T \in Sets : Cardinality(T \cup {n}) = 1} = {{}, {n}}
  /\ UNION {T \cup {0} : T \in Sets} = {0} \cup n..n + 2
  /\ UNION Sets = n..n + 2
  /\ [T \in Sets |-> <<T, n>>] # [T \in Sets |-> <<T, n + 1>>]
  /\ (CHOOSE T \in Sets : Cardinality(T \ {n}) = 2) = {n + 1, n + 2}
  /\ ChooseUnique(Sets, LAMBDA T : T \cup {} = {n}) = {n}
  /\ Quantify(Sets, LAMBDA T : {n} \subseteq T) = 4
  /\ Len(FoldSet(LAMBDA T, list : Append(list, <<T, outer>>), <<>>, Sets)) = 8
  /\ MapThenFoldSet(LAMBDA a, b : a \cup b, {}, LAMBDA T : {T}, LAMBDA S : CHOOSE T \in S : TRUE, Sets) = Sets
  /\ Nest(s, 2) = <<<<s, {2}>>, {1}>>";

#[test]
fn loops_keep_what_they_still_need() {
    let (_, model) = load(MODULE, "INIT Init NEXT Next INVARIANT Inv").unwrap();
    with_large_stack(|| {
        let program = Program::compile(&model, &Settings::default()).unwrap();
        let (outcome, audit) = search(&model, &program, 3);
        assert!(matches!(outcome.conclusion, Conclusion::Complete), "{:?}", outcome.conclusion);
        assert!(audit.difference.is_none() && audit.audited == 3, "{audit:?}");
    });
}
