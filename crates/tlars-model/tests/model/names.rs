use insta::assert_snapshot;
use tlars_model::{Model, Scope};

use crate::support::*;

const COUNTER: &str = "---- MODULE Counter ----
EXTENDS Naturals
CONSTANT Step
VARIABLE n
Add(times) == n' = n + times * Step
LOCAL Secret == 0
====";

#[test]
fn infix_runs_are_flat_and_let_leaves_no_trace() {
    let Model { spec, .. } = resolve(r#"A(r) == LET b == r.x IN b /\ r[1, 2] /\ (b \/ b)"#).model();
    assert_eq!(show(&spec, body(&spec, "A")), "And(b, Index(r, Tuple(1, 2)), Or(b, b))");
    assert_eq!(show(&spec, body(&spec, "b")), r#"Index(r, "x")"#);
    assert_eq!(definition(&spec, "b").scope, Scope::Nested);
}

#[test]
fn operators_symbols_and_lambdas_pass_as_arguments() {
    let text = r"Twice(F(_, _)) == F(1, 1)  A == <<Twice(\cup), Twice(LAMBDA a, b : a)>>";
    let Model { spec, .. } = resolve(text).model();
    assert_eq!(show(&spec, body(&spec, "A")), r"Tuple(Twice(&\cup), Twice(&LAMBDA))");
    assert_eq!(definition(&spec, "LAMBDA").scope, Scope::Nested);
}

#[test]
fn an_instances_parameters_come_before_its_operators() {
    let text = format!(
        "{COUNTER} VARIABLE n  C(by) == INSTANCE Counter WITH Step <- by  A == C(2)!Add(3)"
    );
    let Model { spec, .. } = resolve(&text).model();
    assert_eq!(show(&spec, body(&spec, "A")), "C!Add(2, 3)");
    assert_eq!(
        show_definition(&spec, callee(&spec, "A")),
        "(by, times) [Step<-by, n<-n](Add(times))"
    );
    assert_eq!(body(&spec, "C!Add").span, body(&spec, "Add").span);
}

#[test]
fn an_unnamed_instance_wraps_only_what_it_can_change() {
    let text =
        format!("{COUNTER} VARIABLE n  INSTANCE Counter WITH Step <- 1  A == Add(1)  B == 1 + 1");
    let Model { spec, .. } = resolve(&text).model();
    assert_eq!(show_definition(&spec, callee(&spec, "A")), "(times) [Step<-1, n<-n](Add(times))");
    assert_eq!(show_definition(&spec, callee(&spec, "B")), "native");
}

#[test]
fn instances_nest_and_one_in_a_let_is_nested() {
    let text = format!(
        "{COUNTER}
         ---- MODULE Pair ----  VARIABLE left  L == INSTANCE Counter WITH n <- left, Step <- 1  ====
         VARIABLE v
         A == LET P == INSTANCE Pair WITH left <- v IN P!L!Add(5)"
    );
    let Model { spec, .. } = resolve(&text).model();
    assert_eq!(show_definition(&spec, callee(&spec, "A")), "(times) [left<-v](L!Add(times))");
    assert_eq!(callee(&spec, "A").scope, Scope::Nested);
    assert_eq!(definition(&spec, "L!Add").scope, Scope::Module);
}

#[test]
fn subexpression_names_become_definitions_of_the_names_bound_on_the_way() {
    let whole = r"Op(p) == \A a \in {p}, b \in {} : here(b, a) :: LET In(c) == <<a, c>> IN a /\ b /\ p
                  THEOREM Fact == ASSUME 1 PROVE goal :: 2
                  a == 0";
    for (name, expected) in [
        ("Op(1)!1", "(p) Set(p)"),
        ("Op(1)!here(2, 3)", "(p, b, a) And(a, b, p)"),
        ("Op(1)!(2, 3)!1!<<", "(p, a, b) And(a, b)"),
        ("Op(1)!(2, 3)!1!>>", "(p, a, b) p"),
        ("Op(1)!here(2, 3)!:!In(4)!2", "(p, b, a, c) c"),
        ("Fact!goal", "() 2"),
    ] {
        let Model { spec, .. } = resolve(&format!("{whole}  A == {name}")).model();
        assert_eq!(show_definition(&spec, callee(&spec, "A")), expected, "{name}");
    }
}

#[test]
fn named_facts_are_definitions_and_axioms_go_unchecked() {
    let model =
        resolve("ASSUME Given == 1  AXIOM 2  ASSUME 3  THEOREM Shown == Given  A == Shown").model();
    let assumptions: Vec<_> =
        model.assumptions.iter().map(|it| show(&model.spec, &it.expr)).collect();
    assert_eq!(assumptions, ["Given", "3"]);
    assert_eq!(show_definition(&model.spec, callee(&model.spec, "A")), "() Given");
}

#[test]
fn unknown_names_get_hints() {
    assert_snapshot!(reports(&[
        "VARIABLE balance  A == balanse + Len(<<>>)",
        "A == B  B == 1  C(n) == C(n)",
        "A == True",
        &format!(
            "{COUNTER} VARIABLE n  C == INSTANCE Counter WITH Step <- 1  A == {{C!add(1), C!Secret, C!n, C}}"
        ),
    ]));
}

#[test]
fn clashing_names_are_reported() {
    assert_snapshot!(reports(&[
        r"VARIABLE x  A(x) == \E y, y \in {} : LET A2 == 1  A2 == 2 IN [f |-> 1, f |-> 2]",
        "EXTENDS Sequences  Head == 1",
        "VARIABLES x, x",
        "---- MODULE N ----  A == 1  B == 1  ====  A == 2  CONSTANT B  INSTANCE N",
    ]));
}

#[test]
fn wrong_arities_are_reported() {
    assert_snapshot!(reports(&[
        r"F(a) == a  f[a \in {}] == a  A == <<F, F(1, 2), f(1), f[1, 2], @>>",
        "F(G(_)) == G(1)  H(a, b) == a  A == <<F(1), F(H), F(F), H(1, LAMBDA a : a)>>",
        "RECURSIVE F(_), G  F(a, b) == a  CONSTANT C",
    ]));
}

#[test]
fn faulty_substitutions_are_reported() {
    assert_snapshot!(reports(&[
        &format!("{COUNTER}\nINSTANCE Counter WITH Stap <- 1, n <- 1, n <- 2"),
        "---- MODULE N ----  CONSTANT F(_)  ====  F == 1  INSTANCE N",
    ]));
}

#[test]
fn faulty_labels_and_selections_are_reported() {
    assert_snapshot!(reports(&[
        r"A == \E i \in {} : <<one :: 1, two(i) :: 2, two(i) :: 3>>  ASSUME here :: TRUE",
        r"A == <<1, {i \in {} : l(i) :: i}>>  B == <<A!3, A!m, A!l(1, 2)>>",
        "THEOREM T == ASSUME NEW k PROVE l :: k  B == <<T, T!l>>",
        "A == <<A!1>>  B == A!1",
    ]));
}

#[test]
fn a_label_within_a_labelled_hypothesis_has_two_names() {
    let theorem = "THEOREM T == ASSUME outer :: ASSUME inner :: 1 PROVE 2 PROVE 3";
    let model = resolve(&format!("{theorem}  A == <<T!outer!inner, T!1!inner>>")).model();
    for name in ["T!outer!inner", "T!1!inner"] {
        let body = definition(&model.spec, name).body.expr().unwrap();
        assert!(matches!(body.kind, tlars_model::ExprKind::Int(1)), "{name}");
    }
}
