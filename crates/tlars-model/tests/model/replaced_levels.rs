//! Levels with a configuration's replacements in place.

use insta::assert_snapshot;
use tlars_model::{FailureKind, Level, Model};

use crate::support::*;

const LAMP: &str = r"VARIABLE on
Start == on = FALSE
Flip == on' = ~on
Lit == on
Hook == TRUE
Stays(e) == e' = e
";

fn load_lamp(more: &str, config: &str) -> Loaded {
    load(&format!("{LAMP}{more}"), &format!("INIT Start NEXT Flip {config}"))
}

fn levels<const N: usize>(model: &Model, names: [&str; N]) -> [Level; N] {
    names.map(|name| definition(&model.spec, name).level)
}

#[test]
fn levels_rise_through_definitions_and_operator_arguments() {
    let more = "CONSTANT F(_)  Near == Hook  Far == {Near}  Call(G(_)) == G(1)  Passed == Call(F)";
    let model = load_lamp(more, "CONSTANTS Hook <- Lit  F <- Stays").model();
    assert_eq!(
        levels(&model, ["Hook", "Far", "Call", "Passed"]),
        [Level::State, Level::State, Level::Constant, Level::Action]
    );
}

#[test]
fn levels_fall() {
    let more =
        "CONSTANTS K, F(_)  Go == Flip  Step == Go  Seen == Lit  Drop(e) == 1  Lost == F(on)";
    let config = "CONSTANTS Go <- Start  Lit = 2  K <- Seen  F <- Drop  INVARIANT Step";
    assert_eq!(
        levels(&load_lamp(more, config).model(), ["Step", "Seen", "Lost"]),
        [Level::State, Level::Constant, Level::Constant]
    );
}

#[test]
fn levels_go_round_a_cycle_that_a_replacement_closes() {
    let more = r"CONSTANT Back(_)  Near(n) == Back(n)  Far(n) == Near(n)
                 Loop(n) == IF n THEN Flip ELSE Far(~n)";
    let model = load_lamp(more, "CONSTANT Back <- Loop").model();
    assert_eq!(levels(&model, ["Near", "Far", "Loop"]), [Level::Action; 3]);
}

#[test]
fn no_instance_substitutes_within_a_replacement() {
    let root = module("M", "EXTENDS Base  I == INSTANCE Base WITH v <- 1  Read == v  A == I!Outer");
    let base = module("Base", "VARIABLE v  Inner == 0  Outer == <<Inner, v>>");
    for (config, level) in [("", Level::Constant), ("CONSTANT Inner <-[Base] Read", Level::State)] {
        let model = resolve_files(&[("M.tla", &(root.clone() + &base)), ("M.cfg", config)]).model();
        assert_eq!(levels(&model, ["A"]), [level]);
    }
}

#[test]
fn an_instances_substitution_prevails_over_the_replacement_of_a_constant() {
    let root = "EXTENDS Base  Same(e) == e  Later(e) == e'  I == INSTANCE Base WITH F <- Same
                Own == Value  Theirs == I!Value  TheirsPrimed == I!Primed";
    let base = "CONSTANT F(_)  VARIABLE v  Value == F(v)  Primed == Value'  Given == F(v')";
    let text = module("M", root) + &module("Base", base);
    let load = |action| {
        let config = format!("CONSTANT F <- Later  ACTION_CONSTRAINT {action}");
        resolve_files(&[("M.tla", &text), ("M.cfg", &config)])
    };
    let model = load("TheirsPrimed").model();
    assert_eq!(levels(&model, ["Own", "Theirs"]), [Level::Action, Level::State]);
    for primed_twice in ["Primed", "Given"] {
        assert_eq!(load(primed_twice).result.unwrap_err().kind, FailureKind::ConfigMismatch);
    }
}

#[test]
fn formulas_are_held_to_their_new_levels() {
    let cases = [
        ("P == ~Hook", "Hook <- Flip INVARIANT P"),
        ("P == ~Hook", "Hook <- Flip CONSTRAINT P VIEW P"),
        ("P == {Hook}", "Hook <- Lit SYMMETRY P"),
        ("CONSTANT K  P == {Hook}", "Hook <- Lit K <- P"),
        ("ASSUME Hook", "Hook <- Lit"),
        ("P == [][Hook']_on", "Hook <- Flip PROPERTY P"),
        ("CONSTANT F(_)  G(e) == F(e)  P == G(on')", "F <- Stays ACTION_CONSTRAINT P"),
        (
            "---- MODULE N ----  VARIABLE w  Go == w'  ====  I == INSTANCE N WITH w <- Hook",
            "Hook <- Flip ACTION_CONSTRAINT I!Go",
        ),
    ];
    let report = |(more, config)| {
        format!("{more}\n{config}\n\n{}", load_lamp(more, &format!("CONSTANT {config}")).report())
    };
    assert_snapshot!(cases.map(report).join("\n----\n"));
}

#[test]
fn an_initial_predicate_may_not_become_an_action() {
    let loaded =
        load(&format!("{LAMP}Begin == ~Hook"), "INIT Begin NEXT Flip CONSTANT Hook <- Flip");
    assert_eq!(loaded.result.unwrap_err().kind, FailureKind::ConfigMismatch);
}

#[test]
fn what_can_still_be_evaluated_is_not_refused() {
    let more = "CONSTANT F(_)  Unused == Hook'  Often == []<>Hook
                RECURSIVE Deep(_, _)  Deep(e, n) == IF n THEN F(e) ELSE Deep(e, ~n)
                Steps == [][Deep(on, FALSE)]_on";
    load_lamp(more, "CONSTANTS Hook <- Flip  F <- Stays  PROPERTIES Often Steps").model();
}
