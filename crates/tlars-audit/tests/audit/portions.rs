//! The audit of initial states that the search took a portion at a time.

use tlars_audit::{Audit, Auditor, Recorder, Sample};
use tlars_check::{Portion, Successors, System, Worker};
use tlars_eval::{Program, Settings, with_large_stack};

use crate::run::load;

/// Each portion is one state. The engine has the initial states 0, 1 and 2.
fn audit(interpreted_set: &str, starts: &[u64]) -> Audit {
    let model = |set: &str| {
        let body = format!("VARIABLE x\nInit == x \\in {set}\nNext == FALSE");
        load(&body, "INIT Init NEXT Next").unwrap().1
    };
    with_large_stack(|| {
        let program = Program::compile(&model("0..2"), &Settings::default()).unwrap();
        let sample = Sample::new(10);
        let recorder = Recorder { program: &program, sample: Some(&sample) };
        for &skipped in starts {
            let (portion, mut out) =
                (Portion { skipped, bytes: 0 }, Successors::new(program.shape()));
            recorder.worker().some_initial_states(portion, &mut out).unwrap();
        }
        Auditor::new(&model(interpreted_set), &program).audit(sample, || false)
    })
}

#[test]
fn portions_are_compared_as_one_list_however_often_they_are_asked_for() {
    let right = audit("0..2", &[0, 0, 1, 2, 1, 3, 0]);
    assert!(right.difference.is_none() && !right.omits_initial_states);
    assert!(audit("{0, 1, 5}", &[0, 1, 2, 3]).difference.is_some());
}

#[test]
fn an_unfinished_list_is_not_compared() {
    let unfinished = audit("0..2", &[0, 1]);
    assert!(unfinished.difference.is_none() && unfinished.omits_initial_states);
}
