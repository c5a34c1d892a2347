//! Slips that parse get one error, whose hint names them.

use crate::support::*;

const DECLARATIONS: &str = "EXTENDS Naturals  CONSTANT S  VARIABLES n, f\n";
const ALGORITHM: &str = "(* --algorithm A { variable n = 0; { a: n := 1 } } *)";

#[track_caller]
fn check(body: &str, hint: &str) {
    let report = resolve(body).report();
    assert!(report.contains(hint) && report.matches("Error:").count() == 1, "{body}\n{report}");
}

#[test]
fn a_foreign_operator_gets_the_corrected_text() {
    for (units, hint) in [
        ("A == n / 2", r"`\div`"),
        ("A == S / {1}", r"`S \ {...}`"),
        ("A == n := n + 1", "`n' = n + 1`"),
        ("A == n' := (n + 1) * 2", "`n' = (n + 1) * 2`"),
        ("A == n := (IF n THEN {} ELSE f)", "`n' = (IF n THEN {} ELSE f)`"),
        ("A == f[n].a := 0", "`f' = [f EXCEPT ![n].a = 0]`"),
        ("Init == n := 0", "`n = 0`"),
        ("A == n && f", r"`/\` is and"),
        ("A == not(n)", "`~` is not"),
        ("A == n ** 2", "`a ^ b`"),
        ("A == 1 // remark", r"`\*`"),
        (r"A == [i \in 1..2 -> i]", r"`[i \in 1..2 |-> i]`"),
        ("A == [age -> 0]", "`[age |-> 0]`"),
        (r"A == {i | i \in S}", "with `:`, not `|`"),
        (r"P(i) == i  A == {i \in S | P(i)}", "with `:`, not `|`"),
        ("A == f(n)", "`f[n]`"),
        ("Twice(k) == 2 * k  A == Twice[1]", "`Twice(k)`"),
        ("Step == n' = 1  A == Step(1)", "`Step(p) == ...`"),
    ] {
        check(&format!("{DECLARATIONS}{units}"), hint);
    }
}

#[test]
fn an_unknown_name_gets_the_hint_that_fits_it() {
    for (units, hint) in [
        ("A == None", "model value"),
        ("CONSTANT Null  A == null", "did you mean `Null`?"),
        ("A == size(S)", "`Cardinality(S)`"),
        ("A == cardinality(S)", "`Cardinality`? It needs `EXTENDS FiniteSets`"),
        ("A == [][n' = 1]_vars", "`vars == <<x, y>>`"),
        ("A == n = idle", "`\"idle\"`"),
        ("CONSTANT Nodes  A == [Node -> 0]", "did you mean `Nodes`?"),
        (r"A == (\E i \in S : TRUE) /\ i = 1", "scope has ended"),
        (r"A == \E i \in S, j \in f[i] : TRUE", "nest them"),
        (r"A == {i : i \in S /\ i > 0}", r"`i \in {i \in S : condition}`"),
        ("Sum(a, b) == Sum(b, a)", "`RECURSIVE Sum(_, _)`"),
        ("A == late  VARIABLE late", "move the declaration up"),
    ] {
        check(&format!("{DECLARATIONS}{units}"), hint);
    }
}

#[test]
fn foreign_operators_may_be_defined() {
    let units = r"a := b == a  a | b == a  size(a) == a
                  A == <<n := 1, {n | 1 \in S}, size(1), [n \in S -> S], [S -> 0]>>";
    resolve(&format!("{DECLARATIONS}{units}")).model();
}

#[test]
fn a_definition_on_the_wrong_side_of_an_algorithm_is_told_where_to_go() {
    let marked = "\\* BEGIN TRANSLATION\nVARIABLE n\nNext == n' = 1\n\\* END TRANSLATION";
    let uses_limit = ALGORITHM.replace(":= 1", ":= Limit");
    check(&format!("Safe == n = 0\n{ALGORITHM}"), "move this below the algorithm");
    check(&format!("{ALGORITHM}\nSafe == n = 0\n{marked}"), "below `\\* END TRANSLATION`");
    check(&format!("{uses_limit}\nLimit == 1"), "move the definition above the algorithm");
    check(&format!("{uses_limit}\nCONSTANT Limit"), "move the declaration above the algorithm");
    check(
        "(* --algorithm A { define { D == own } process (P = 1) variable own = 0; { a: skip } } *)",
        "sees only the global variables",
    );
}

#[test]
fn an_algorithm_is_blamed_in_its_own_terms() {
    let algorithm = |statements: &str| {
        let process = format!("process (P \\in {{1}}) variable v = 0; {{ a: {statements} }}");
        format!("(* --algorithm A {{ {process} }} *)")
    };
    for binder in [r"\E v \in {} : v", "LET F(v) == v IN F(1)", r"[v \in {} |-> 1]"] {
        check(&algorithm(&format!("await {binder}")), "`v` is already a variable");
    }
    check(&algorithm("await v == 1"), "a single `=`");
    check(&algorithm("v := 1; await v' = 1"), "remove the prime");

    let written = "\\* BEGIN TRANSLATION\nA == \\E v[self] \\in {} : v[self]\n\\* END TRANSLATION";
    check(&format!("{}\n{written}", algorithm(r"await \E v \in {} : v")), "already a variable");
}
