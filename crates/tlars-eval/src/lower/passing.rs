//! When the argument of a recursive operator may be evaluated before the call.
//!
//! TLA+ passes the expression. Its value will do unless the expression
//!
//! - is a temporal formula, or one that a walk may come to and would branch on or assign with;
//! - depends on the state, and the parameter may be primed or put under `ENABLED`;
//! - reads a variable that the operator may assign;
//! - sets a register, or reads one where the operator may set one.

use rustc_hash::FxHashSet;
use tlars_model::LocalId;
use tlars_operators::Effects;
use tlars_syntax::Span;

use super::Lowerer;
use super::shifted::shifted_locals;
use crate::ir::{Facts, Graph, RoutineId, Term};

/// A parameter, and the call that gives it an argument.
type Use = (LocalId, Span);

#[derive(Default)]
pub(super) struct Passing {
    /// Worked out for the first recursive call.
    shifted: Option<FxHashSet<LocalId>>,
    /// Those that are passed by value although not all is known of them and their routine.
    pub(super) unconfirmed: Vec<(Use, Term, RoutineId)>,
    /// Those for which that has proved wrong.
    refuted: FxHashSet<Use>,
}

impl Lowerer<'_> {
    /// Whether nothing that is known so far speaks against passing the argument's value.
    pub(super) fn allows_value(&mut self, usage: Use, argument: Term) -> bool {
        self.passing
            .shifted
            .get_or_insert_with(|| shifted_locals(self.model, &mut self.definitions));
        !self.passing.refuted.contains(&usage) && !self.needs_name(usage.0, argument)
    }

    /// Whether every value that was passed will do, now that no routine is open.
    pub(super) fn confirm_values(&mut self) -> bool {
        let (graph, before) = (&self.compiler.graph, self.passing.refuted.len());
        for (usage, argument, routine) in std::mem::take(&mut self.passing.unconfirmed) {
            if self.needs_name(usage.0, argument)
                || is_changed_by(graph, argument, &graph.routine(routine).facts)
            {
                self.passing.refuted.insert(usage);
            }
        }
        self.passing.refuted.len() == before
    }

    fn needs_name(&self, parameter: LocalId, argument: Term) -> bool {
        let graph = &self.compiler.graph;
        let (facts, effects) = (graph.facts(argument), graph.possible_effects(argument));
        let is_formula = facts.branches || !facts.assigns.is_empty();
        let is_of_state = graph.reads_variable(argument) || !effects.can_happen_once();
        let is_shifted = self.passing.shifted.as_ref().is_some_and(|it| it.contains(&parameter));
        facts.is_temporal
            || is_formula && (is_shifted || self.reach.walked.contains(&parameter))
            || is_of_state && is_shifted
            || effects.contains(Effects::WRITE)
    }
}

fn is_changed_by(graph: &Graph, argument: Term, routine: &Facts) -> bool {
    let facts = graph.facts(argument);
    let is_read = |&variable| {
        facts.reads(variable) || facts.has_mapped && graph.layout.is_of_instance(variable)
    };
    routine.assigns.iter().any(is_read)
        || graph.possible_effects(argument).intersects(Effects::SEARCH | Effects::WRITE)
            && (routine.effects | graph.hidden.effects).contains(Effects::WRITE)
}
