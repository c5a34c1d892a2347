//! Liveness is checked under a constraint, and a behavior that leaves it is not looked at.
//!
//! Put the bound into the guards of the actions instead. If the constraint leaves some states no fair
//! behavior at all, that is a doubt, which only `--trust constraint` answers.
//!
//! ```diff
//!  VARIABLE n
//! -Next == n' = n + 1
//! +Next == n < 5 /\ n' = n + 1
//!  Spec == n = 0 /\ [][Next]_n /\ WF_n(Next)
//!  Low == n < 6
//!  Rises == <>(n = 5)
//! # M.cfg
//!  SPECIFICATION Spec PROPERTY Rises CHECK_DEADLOCK FALSE
//! -CONSTRAINT Low
//! $ tlars check M.tla
//! warning: the constraint Low can hide violations of liveness properties
//! ```

use itertools::Itertools;
use tlars_check::Code;
use tlars_eval::{Label, Program};
use tlars_model::Model;
use tlars_syntax::{Diagnostic, Doubt, Span, WarningCode};

pub(super) fn warning(model: &Model) -> Option<Diagnostic> {
    let (name, span) = constraints(model)?;
    let message = format!("{name} can hide violations of liveness properties");
    let help = "a behavior that leaves the constraint is not looked at";
    Some(Diagnostic::warning(WarningCode::ConstrainedLiveness, message).at(span).help(help))
}

/// No fair behavior passes through `state`.
pub(super) fn doubt(
    model: &Model,
    program: &Program,
    property: &Label,
    state: &[Code],
) -> Option<Diagnostic> {
    let ((constraints, span), name) = (constraints(model)?, &property.name);
    let message = format!(
        "no fair behavior through some states stays within {constraints}, so {name} is not checked there"
    );
    let doubt = Diagnostic::doubt(Doubt::Constraint, message).at(span);
    Some(doubt.help(format!("one such state is {}", in_one_line(program, state))).help(
        "put the bound into the actions' guards instead, so that fairness asks for no step past it",
    ))
}

/// Such as `the constraint Small`, for all of those on states or on steps, and the first's place.
pub fn constraints(model: &Model) -> Option<(String, Span)> {
    let all: Vec<_> = model.constraints.iter().chain(&model.action_constraints).collect();
    let noun = if all.len() == 1 { "constraint" } else { "constraints" };
    let name = format!("the {noun} {}", all.iter().map(|it| &it.name).join(", "));
    Some((name, all.first()?.expr.span))
}

pub fn in_one_line(program: &Program, state: &[Code]) -> String {
    let pairs = program.variables().iter().zip(program.values(state));
    pairs.map(|(name, value)| format!("{name} = {value}")).join(" /\\ ")
}
