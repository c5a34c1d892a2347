//! No behavior satisfies the fairness conditions, so every liveness property holds.
//!
//! They contradict each other, or ask for a step that the next-state relation does not allow.
//!
//! ```diff
//!  VARIABLE x
//! -Spec == x = 0 /\ [][x' = 1 - x]_x /\ WF_x(x' = 5)
//! +Spec == x = 0 /\ [][x' = 1 - x]_x /\ WF_x(x' = 1 - x)
//!  Rises == <>(x > 0)
//! # M.cfg
//!  SPECIFICATION Spec PROPERTY Rises
//! $ tlars check M.tla
//! warning: the liveness properties hold only because no behavior is fair
//! ```

use tlars_model::{Behavior, Model};
use tlars_syntax::{Diagnostic, WarningCode};

pub(super) fn warning(model: &Model) -> Diagnostic {
    let message = "the liveness properties hold only because no behavior is fair";
    let warning = Diagnostic::warning(WarningCode::NoFairBehavior, message)
        .help("the fairness conditions contradict each other or the next-state relation");
    match &model.behavior {
        Behavior::Specification(formula) => warning.at(formula.expr.span),
        _ => warning,
    }
}
