//! The audit of a search that forgets its codes on the way.

use tlars_audit::Audit;
use tlars_eval::{Program, Settings, Store, with_large_stack};

use crate::run::{load, search_within};

/// The engine reads `wrong` where the text has `right`.
fn audit(text: &str, right: &str, wrong: &str) -> Audit {
    let model = |text: &str| load(text, "INIT Init NEXT Next CHECK_DEADLOCK FALSE").unwrap().1;
    with_large_stack(|| {
        let (model, misread) = (model(text), model(&text.replace(right, wrong)));
        let settings = Settings { check_deadlock: false, ..Settings::default() };
        #[allow(unsafe_code)]
        // SAFETY: no value is taken out of the program.
        let program = unsafe {
            let program =
                Program::compile_in(Store::temporary(), &misread, &tlars_eval::Host::new(settings))
                    .unwrap();
            program.allow_forgetting();
            program
        };
        let (result, audit) = search_within(Some(2 << 20), &model, &program, 50);
        assert!(result.history.unwrap().has_only_fingerprints(), "{:?}", result.conclusion);
        audit
    })
}

const CHAIN: &str = "VARIABLE x\nInit == x = [i \\in 1..50 |-> 0]\n\
                     Next == x[1] < 9000 /\\ x' = [i \\in 1..50 |-> x[1] + i]";

#[test]
fn a_right_engine_passes_on_as_many_states_as_are_asked_for() {
    let audit = audit(CHAIN, "x", "x");
    assert!(audit.difference.is_none() && !audit.omits_initial_states);
    assert_eq!((audit.audited, audit.unevaluated), (50, 0));
}

#[test]
fn a_wrong_answer_is_found_before_and_after_the_codes_are_forgotten() {
    for range in ["1..1000", "8000..9000"] {
        let wrong = format!("x[1] + (IF x[1] \\in {range} /\\ i = 2 THEN 0 ELSE i)");
        assert!(audit(CHAIN, "x[1] + i", &wrong).difference.is_some(), "{range}");
    }
}

#[test]
fn initial_states_that_do_not_fit_are_not_compared() {
    let text =
        "VARIABLES n, x\nInit == n \\in 1..9000 /\\ x = [i \\in 1..50 |-> n + i]\nNext == FALSE";
    let audit = audit(text, "x", "x");
    assert!(audit.difference.is_none() && audit.omits_initial_states && audit.audited == 50);
}
