//! What each state and step is held to as it is found.

use tlars_check::{Checked, Code};

use super::checks::Checks;
use super::lookup::LookupWorker;
use super::{Cause, Fault, Stage};

pub(super) struct Safety {
    pub(super) invariants: Checks,
    pub(super) constraints: Checks,
    pub(super) initial_properties: Checks,
    pub(super) action_constraints: Checks,
    pub(super) action_properties: Checks,
}

impl Safety {
    pub(super) fn has_properties(&self) -> bool {
        let properties = [&self.invariants, &self.initial_properties, &self.action_properties];
        properties.into_iter().any(Checks::is_declared)
    }

    /// Whether a successor must be looked at before it is handed over.
    pub(super) fn looks_at_steps(&self) -> bool {
        let checks = [&self.constraints, &self.action_constraints, &self.action_properties];
        checks.into_iter().any(Checks::is_declared)
    }

    #[inline(always)]
    pub(super) fn check_state(
        &self,
        evaluator: &mut LookupWorker,
        state: &[Code],
    ) -> Checked<Box<Fault>> {
        evaluator
            .about_states(|it| self.invariants.check(it, state, Cause::Invariant, Stage::Invariant))
    }

    #[inline(always)]
    pub(super) fn check_initial_state(
        &self,
        evaluator: &mut LookupWorker,
        state: &[Code],
    ) -> Checked<Box<Fault>> {
        self.initial_properties.check(evaluator, state, Cause::InitialProperty, Stage::Property)
    }

    #[inline(always)]
    pub(super) fn check_step(
        &self,
        evaluator: &mut LookupWorker,
        frame: &[Code],
    ) -> Checked<Box<Fault>> {
        self.action_properties.check(evaluator, frame, Cause::ActionProperty, Stage::Property)
    }
}
