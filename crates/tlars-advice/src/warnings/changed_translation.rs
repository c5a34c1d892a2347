//! `tlars translate` has replaced a translation by one that means something else.
//!
//! The old one assumed more fairness than the algorithm asks for, or did not restore a procedure's
//! parameters at `call P(); return`. Check the model again. To get the fairness back, write `fair`.

use tlars_pluscal::{Status, Translation};
use tlars_syntax::{Diagnostic, WarningCode};

pub fn check(translation: &Translation) -> impl Iterator<Item = Diagnostic> {
    let warning = |message: &str, span| {
        Diagnostic::warning(WarningCode::ChangedTranslation, message).at(span)
    };
    let fairness = (translation.status() == Status::ExtraFairness).then(|| {
        warning("the new translation assumes less fairness than the old", translation.algorithm)
            .help("write `fair` in the algorithm if you want it back")
    });
    let calls = translation.faulty_calls.iter().map(move |call| {
        let message = "the old translation did not restore the parameters at this tail call";
        warning(message, call.labels[0].span).help(
            "the new one does, so check the model again; `pcal.trans` brings the fault back \
             unless you put a label before the `return`",
        )
    });
    fairness.into_iter().chain(calls)
}
