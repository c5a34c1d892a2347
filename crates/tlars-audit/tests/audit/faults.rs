//! An engine is made to answer wrongly by compiling another text than the interpreter reads.

use tlars_audit::{Audit, Auditor, Difference};
use tlars_eval::{Program, Settings, with_large_stack};

use crate::run::{load, search};

const MODULE: &str = r"
VARIABLE x
Init == x \in {0, 1}
Step == x' = (x + 1) % 6
Jump == x = 2 /\ x' = 9
Next == Step \/ Jump
Spec == Init /\ [][Next]_x /\ WF_x(Step)
Inv == x < 10
Inside == x # 9
Slow == x' # x + 5
Rises == [][x' # x - 1]_x
Low == x < 2
Returns == []<>(x = 0)";

const CONFIG: &str = "SPECIFICATION Spec INVARIANT Inv CONSTRAINT Inside ACTION_CONSTRAINT Slow \
                      PROPERTY Rises Low Returns";

/// The audit and the replay of an engine that reads `wrong` where the text has `right`.
fn judge(text: &str, right: &str, wrong: &str, size: usize) -> (Audit, Option<Difference>) {
    assert!(text.contains(right));
    let model = load(text, CONFIG).unwrap().1;
    let misread = load(&text.replace(right, wrong), CONFIG).unwrap().1;
    with_large_stack(|| {
        let program = Program::compile(&misread, &Settings::default()).unwrap();
        let (outcome, audit) = search(&model, &program, size);
        let mut auditor = Auditor::new(&model, &program);
        let refutation = auditor.replay(&outcome.conclusion);
        (audit, refutation)
    })
}

fn show(Difference { subject, state, engine, interpreter }: Difference) -> String {
    format!("{subject} in {}: {engine}, not {interpreter}", state.unwrap_or("none".into()))
}

#[test]
fn a_right_engine_passes_on_as_many_states_as_are_asked_for() {
    for (size, states) in [(100, 6), (4, 4)] {
        let (audit, refutation) = judge(MODULE, "Inv", "Inv", size);
        assert!(audit.difference.is_none() && refutation.is_none() && !audit.omits_initial_states);
        assert_eq!((audit.audited, audit.unevaluated), (states, 0));
    }
}

#[test]
fn the_audit_finds_each_kind_of_wrong_answer() {
    let cases = [
        ("{0, 1}", "{0}", "initial state number 2 in none: there is none, not x = 1"),
        ("(x + 1) % 6", "(x + 1) % 5", "successor number 1 in x = 4: x = 0, not x = 5"),
        (r"Step \/ Jump", "Step", "successor number 2 in x = 2: there is none, not x = 9"),
        ("x = 2 /", r"(x = 2 \/ x = 2) /", "successor number 3 in x = 2: a state outside"),
        ("x < 10", "x < 4", "the invariants in x = 9: Inv is false, not all hold"),
        ("x # 9", "x # 8", "the constraints on x = 9 in x = 2: all hold, not Inside is false"),
        ("x + 5", "x - 5", "the constraints on x = 0 in x = 5: one is false, not all hold"),
        ("x - 1]", "x + 7]", "the action properties on the step to x = 9 in x = 2: Rises is false"),
        ("x < 2", "x < 1", "the properties of initial states in x = 1: Low is false"),
        ("(x = 0)", "(x % 5 = 0)", "predicate 7 of the temporal formulas, on the step to x = 5"),
        ("WF_x(Step)", "WF_x(Step /\\ x # 3)", "predicate 3 of the temporal formulas"),
    ];
    for (right, wrong, expected) in cases {
        let found = judge(MODULE, right, wrong, 100).0.difference.map(show).unwrap_or_default();
        assert!(found.starts_with(expected), "{wrong}: {found}");
    }
}

#[test]
fn the_audit_finds_a_violation_or_an_error_that_the_engine_misses() {
    for (right, expected) in [
        ("x # 4", "the invariants in x = 4: all hold, not Inv is false"),
        (r#"Assert(x # 4, "four")"#, "the invariants in x = 4: all hold, not an error: an assert"),
    ] {
        let audit = judge(&MODULE.replace("x < 10", right), right, "x < 10", 100).0;
        let found = audit.difference.map(show).unwrap_or_default();
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
fn a_false_counterexample_does_not_replay() {
    let cases = [
        ("x < 10", "x # 3", "the invariants in x = 3: Inv is false, not all hold"),
        ("{0, 1}", "{0, 12}", "the initial predicate in x = 12: TRUE, not FALSE"),
        ("x' = 9", "x' = 12", "the successors in x = 2: x = 12, not that is none of them"),
        ("Step ==", r"Step == x # 4 /\", "the successors in x = 4: there is none, not x = 5"),
        ("x - 1]", "x - 5]", "the action properties in x = 5: Rises is false, not all hold"),
        ("WF_x(Step)", "WF_x(FALSE)", "it is fair, not it is not"),
        ("(x = 0)", "(x = 7)", "Returns is false, not it holds"),
    ];
    for (right, wrong, expected) in cases {
        let found = judge(MODULE, right, wrong, 0).1.map(show).unwrap_or_default();
        assert!(found.ends_with(expected), "{wrong}: {found}");
    }
}

#[test]
fn what_the_interpreter_cannot_repeat_is_counted_and_not_compared() {
    let text = MODULE.replace("x < 10", r"x # 3 \/ RandomElement({1, 2}) > 0");
    let audit = judge(&text, "Inv", "Inv", 100).0;
    assert_eq!((audit.audited, audit.unevaluated), (5, 1));
    assert!(audit.obstacle.unwrap().contains("RandomElement") && audit.difference.is_none());
}
