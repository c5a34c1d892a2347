use insta::assert_snapshot;
use tlars_model::{Level, Model};

use crate::support::*;

#[test]
fn levels_follow_arguments_recursion_and_substitutions() {
    let Model { spec, .. } = resolve(
        r"---- MODULE Pure ----  CONSTANT c  Boxed == {c}  ====
          VARIABLE v
          First(a, b) == a
          Ignored == First(1, v')
          Passed == First(v', 1)
          Guard == ENABLED Passed
          RECURSIVE Even(_), Odd(_)
          Even(n) == Odd(n)
          Odd(n) == LET Again == Even(n) IN Again /\ v
          P == INSTANCE Pure WITH c <- v
          Substituted == P!Boxed
          Always == [][Passed]_v",
    )
    .model();
    for (name, level) in [
        ("First", Level::Constant),
        ("Ignored", Level::Constant),
        ("Passed", Level::Action),
        ("Guard", Level::State),
        ("Even", Level::State),
        ("Again", Level::State),
        ("Substituted", Level::State),
        ("Always", Level::Temporal),
    ] {
        assert_eq!(definition(&spec, name).level, level, "{name}");
    }
}

#[test]
fn an_assumption_does_not_keep_a_variable_from_standing_for_a_constant() {
    let model = resolve(
        "---- MODULE N ----  CONSTANT c  ASSUME c = c  Boxed == {c}  ====
         VARIABLE v  I == INSTANCE N WITH c <- v  A == I!Boxed",
    )
    .model();
    assert_eq!(definition(&model.spec, "A").level, Level::State);
}

#[test]
fn a_constant_that_stands_for_a_variable_makes_state_expressions_constant() {
    let model = resolve(
        "---- MODULE N ----  VARIABLES a, b  One == {a}  Both == {a, b}  Can == ENABLED a  ====
         VARIABLE v  I == INSTANCE N WITH a <- 1, b <- v  J(p) == INSTANCE N WITH a <- p, b <- p
         A == I!One  B == I!Both  C == I!Can  D == J(1)!Both  E == J(v)!One  ASSUME A = D",
    )
    .model();
    assert_eq!(
        ["A", "B", "C", "D", "E"].map(|name| definition(&model.spec, name).level),
        [Level::Constant, Level::State, Level::State, Level::Constant, Level::State]
    );
}

#[test]
fn priming_twice_is_found_through_operators() {
    assert_snapshot!(reports(&[
        "VARIABLE v  Later(e) == {e}'  A == <<v'', Later(v')>>",
        "VARIABLE v  Later(e) == e'  Call(F(_), e) == F(e)  A == Call(Later, v')",
        "RECURSIVE F(_)  F(e) == e'",
        "VARIABLE v  ASSUME v = 1",
    ]));
}

#[test]
fn bare_actions_stay_out_of_temporal_formulas() {
    assert_snapshot!(reports(&[
        r"VARIABLE v  Go == v' = 1  A == []Go  B == <>Go  C == Go /\ []v  D == v ~> Go",
        r"VARIABLE v  A == \A i \in v' : []i  B == {[]v}",
    ]));
}

#[test]
fn substitutions_keep_to_the_level_of_what_they_replace() {
    assert_snapshot!(reports(&[
        "---- MODULE N ----  CONSTANT c  VARIABLE w  ====  VARIABLE v  INSTANCE N WITH c <- v, w <- v'",
        "---- MODULE N ----  VARIABLE w  Go == w'  ====  VARIABLE v  I(p) == INSTANCE N WITH w <- p  A == I(v')!Go",
        "---- MODULE N ----  CONSTANT F(_)  ====  Later(e) == e'  INSTANCE N WITH F <- Later",
    ]));
}
