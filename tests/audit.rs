//! What `--audit` reports. That it can fail is shown in the tests of `tlars-audit`.

use crate::sandbox::Sandbox;

#[test]
fn an_audit_covers_as_many_states_as_asked_for_or_all() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("check TwoPhase.tla --audit 50");
    run.exits(0).says("Audited 50 states; 0 more could not be evaluated.").finishes(1146, 288, 11);
    sandbox.run("check TwoPhase.tla TwoPhaseFair.cfg --audit 1000").says("Audited 288 states; 0 ");
    sandbox.run("simulate TwoPhase.tla --traces 50 --audit 20").exits(0).says("Audited 20 states");
    sandbox.run("check TwoPhase.tla").never_says("Audited");
    sandbox.run("check TwoPhase.tla --audit 0").exits(2);
}

#[test]
fn states_that_cannot_be_evaluated_again_are_counted_apart() {
    let model = "\
VARIABLE x
Init == x = 0
Next == x' = IF x = 2 THEN RandomElement({0}) ELSE x + 1
Inv == x < 3";
    let sandbox = Sandbox::with_model(model, "INIT Init NEXT Next INVARIANT Inv");
    let line = "check M.tla --audit 9";
    sandbox.run(line).exits(0).says("Audited 2 states; 1 more could not be evaluated: ");
    let audit = &sandbox.run(&format!("{line} --json")).json()["audit"];
    assert_eq!((audit["audited"].as_u64(), audit["unevaluated"].as_u64()), (Some(2), Some(1)));
    assert!(audit["obstacle"].is_string());
}
