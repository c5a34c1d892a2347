//! The proofs of symmetries and views against the search that has neither.

use std::collections::BTreeMap;

use tlars_check::Conclusion;
use tlars_eval::{Cause, Program, Settings, with_large_stack};
use tlars_model::Model;

use crate::generate::{Generator, Risk, Spec};
use crate::properties::seeds;
use crate::run::{load, search};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Answer {
    Success,
    Unproved,
    Violation,
}

#[test]
fn no_success_hides_a_violation_and_no_sound_reduction_is_doubted() {
    let mut tally = BTreeMap::<_, usize>::new();
    for seed in seeds(0..250) {
        let (Spec { module, config }, risk) = Generator::new(seed).reduced_spec();
        let context = format!("seed {seed}\n{module}\n{config}");
        let (_, model) = load(&module, &config).unwrap_or_else(|it| panic!("{it:?}\n{context}"));
        let usual = Settings {
            check_deadlock: model.check_deadlock,
            workers: 1 + seed as usize % 2,
            ..Settings::default()
        };
        let reduced = answer(&model, &usual);
        let whole = (reduced != Answer::Violation)
            .then(|| answer(&model, &Settings { use_symmetry: false, use_view: false, ..usual }));
        assert!(
            (reduced, whole) != (Answer::Success, Some(Answer::Violation)),
            "hidden: {context}"
        );
        assert!(reduced != Answer::Unproved || risk == Risk::Real, "false alarm: {context}");
        *tally.entry((risk, reduced, whole)).or_default() += 1;
    }
    println!("{tally:#?}");
    let (hidden, sound) = (Some(Answer::Violation), Some(Answer::Success));
    for outcome in [
        (Risk::None, Answer::Success, sound),
        (Risk::Apparent, Answer::Success, sound),
        (Risk::Real, Answer::Success, sound),
        (Risk::Real, Answer::Unproved, hidden),
    ] {
        assert!(tally.contains_key(&outcome), "no {outcome:?} in {tally:#?}");
    }
}

fn answer(model: &Model, settings: &Settings) -> Answer {
    with_large_stack(|| {
        let program = Program::compile(model, settings).unwrap();
        match search(model, &program, 0).0.conclusion {
            Conclusion::Complete if program.doubts().next().is_some() => Answer::Unproved,
            Conclusion::Complete => Answer::Success,
            Conclusion::Fault { fault, .. } if matches!(fault.cause, Cause::Evaluation { .. }) => {
                panic!("{fault:?}")
            }
            _ => Answer::Violation,
        }
    })
}
