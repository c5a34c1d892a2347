//! The hints for a liveness violation that fairness would have prevented.

use crate::sandbox::Sandbox;

/// The output, in one line.
fn advice(body: &str, config: &str) -> String {
    let run = Sandbox::with_model(body, config).run("check M.tla");
    run.exits(13).stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

const COUNTER: &str = "VARIABLE x\nInit == x = 0\nNext == x' = (x + 1) % 4\nTwo == <>(x = 2)\n\
                       Spec == Init /\\ [][Next]_x\nJump == x' = 7\nJumps == WF_x(Jump)\n\
                       Other == Init /\\ [][Jump]_x /\\ Jumps\n";

#[test]
fn only_a_specification_with_the_same_steps_is_recommended() {
    let body = format!("{COUNTER}Live == Spec /\\ WF_x(Next)");
    assert!(advice(&body, "SPECIFICATION Spec PROPERTY Two").contains("`SPECIFICATION Live`"));
}

#[test]
fn a_definition_to_write_has_a_new_name_and_uses_those_at_hand() {
    let config = "INIT Init NEXT Next PROPERTY Two";
    assert!(advice(COUNTER, config).contains(r"`FairSpec == Spec /\ WF_x(Next)`"));
    let body = format!("{COUNTER}Fairness == WF_x(Next)");
    assert!(advice(&body, config).contains(r"`FairSpec == Spec /\ Fairness`"));
}

#[test]
fn an_algorithm_under_init_and_next_is_told_of_both_changes() {
    let body = "(* --algorithm M { variable n = 0; process (W = 1) { w: n := 1 } } *)";
    let advice = advice(body, "INIT Init NEXT Next PROPERTY Termination");
    assert!(advice.contains("`fair process`") && advice.contains("`SPECIFICATION Spec`"));
}

#[test]
fn a_label_that_is_exempt_from_fairness_is_named() {
    let body = "(* --algorithm M { variable n = 0; fair process (W = 1) { w:- n := 1 } } *)";
    let advice = advice(body, "SPECIFICATION Spec PROPERTY Termination");
    assert!(advice.contains("W may stop for ever at w;"), "{advice}");
    assert!(advice.contains(r#"WF: `(pc[1] # "w") /\ W` is disabled"#), "{advice}");
}
