//! A `SYMMETRY` that the specification does not have is noticed.

use tlars_eval::{Settings, with_large_stack};

use crate::run::Loaded;

const NOBODY: &str = "s = {}";
const ANYONE_JOINS: &str = r"\E p \in P : s' = s \cup {p}";

#[test]
fn a_true_symmetry_passes() {
    assert_eq!(warning(NOBODY, ANYONE_JOINS, r"s \subseteq P"), None);
}

#[test]
fn a_choice_that_favours_no_one_passes() {
    assert_eq!(warning(NOBODY, ANYONE_JOINS, r"s = {} \/ (CHOOSE p \in s : TRUE) \in P"), None);
}

#[test]
fn an_initial_state_may_favour_one_value() {
    assert_eq!(warning("s = {First}", ANYONE_JOINS, r"s \subseteq P"), None);
}

#[test]
fn an_action_that_favours_one_value_is_noticed() {
    assert!(warning(NOBODY, r"s' = s \cup {First}", r"s \subseteq P").is_some());
}

#[test]
fn a_violation_that_the_symmetry_hides_is_noticed() {
    assert!(warning(NOBODY, ANYONE_JOINS, r"s = {} \/ First \in s").is_some());
}

fn warning(init: &str, next: &str, invariant: &str) -> Option<String> {
    let body = format!(
        "CONSTANT P\nVARIABLE s\nFirst == CHOOSE p \\in P : TRUE\nAll == Permutations(P)\n\
         Init == {init}\nNext == {next}\nInv == {invariant}"
    );
    let config = "CONSTANT P = {a, b, c} INIT Init NEXT Next INVARIANT Inv SYMMETRY All";
    let (program, outcome) = Loaded::new(&body, config).search(&Settings::default()).unwrap();
    assert!(matches!(outcome.verdict, tlars_check::Verdict::Complete) && program.uses_symmetry());
    with_large_stack(|| program.test_symmetry(&outcome.states)).map(|warning| warning.message)
}
