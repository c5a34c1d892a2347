//! The library.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use tlars::{Check, Ending, Verdict, Violation};

use crate::sandbox::{Sandbox, repository};

fn two_phase(config: &str) -> Check {
    Check::new(repository("specs/TwoPhase.tla")).config(repository(&format!("specs/{config}.cfg")))
}

#[test]
fn a_correct_model_succeeds_with_its_counts() {
    let outcome = two_phase("TwoPhase").workers(2).run();
    assert!(outcome.is_success() && outcome.trace().is_none() && outcome.warnings().is_empty());
    let counts = outcome.counts();
    assert_eq!(
        (counts.generated, counts.distinct, counts.queued, counts.depth),
        (1146, 288, 0, 11)
    );
}

#[test]
fn a_violation_has_a_culprit_and_a_trace() {
    let outcome = two_phase("TwoPhaseHasty").constant("RM", "{a, b}").run();
    assert_eq!(outcome.verdict(), Verdict::Violation(Violation::Invariant));
    assert_eq!((outcome.culprit(), outcome.exit_code()), (Some("TCConsistent"), 12));
    let trace = outcome.trace().unwrap();
    assert_eq!((trace.states().len(), trace.ending()), (6, Ending::Finite));
    assert_eq!(trace.states()[1].action(), Some("RMPrepare(a)"));
    assert_eq!(trace.states()[5].value("rmState"), Some(r#"(a :> "committed" @@ b :> "aborted")"#));
    assert!(outcome.to_string().starts_with("Invariant TCConsistent is violated."));

    let outcome = two_phase("TwoPhaseUnfair").run();
    assert_eq!(outcome.verdict(), Verdict::Violation(Violation::Liveness));
    assert_eq!(outcome.trace().unwrap().ending(), Ending::Stuttering);
}

#[test]
fn an_error_or_an_early_end_is_no_success() {
    let outcome = two_phase("Absent").run();
    assert_eq!(outcome.verdict(), Verdict::Error);
    assert!(outcome.to_string().contains("Absent.cfg"));
    assert_eq!(two_phase("TwoPhase").max_states(10).run().verdict(), Verdict::Incomplete);

    let endless = Check::new(repository("tests/fixtures/Grid.tla")).constant("N", "1000000");
    let outcome = endless.interrupt(Arc::new(AtomicBool::new(true))).run();
    assert_eq!(outcome.verdict(), Verdict::Incomplete);
}

#[test]
fn printed_lines_and_warnings_reach_the_caller() {
    let model = "VARIABLE x\nInit == x = 7 /\\ PrintT(x)\nNext == x < 0 /\\ x' = 0";
    let sandbox = Sandbox::with_model(model, "INIT Init NEXT Next");
    let printed = Arc::new(Mutex::new(String::new()));
    let receiver = printed.clone();
    let check = Check::new(sandbox.path("M.tla")).invariant("x = 7").allow_deadlock(true);
    let outcome = check.on_print(move |line| receiver.lock().unwrap().push_str(line)).run();
    assert!(outcome.is_success() && outcome.warnings()[0].contains("never enabled"));
    assert_eq!(*printed.lock().unwrap(), "7");
}

#[test]
fn a_check_and_its_outcome_can_cross_threads() {
    let check = two_phase("TwoPhaseSymmetry");
    let outcomes = std::thread::scope(|scope| {
        [(); 2].map(|()| scope.spawn(|| check.run())).map(|thread| thread.join().unwrap())
    });
    assert_eq!(outcomes.map(|outcome| outcome.counts().distinct), [80, 80]);
}
