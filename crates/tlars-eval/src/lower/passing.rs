//! When the argument of a recursive operator may be evaluated before the call.
//!
//! TLA+ passes the expression. Its value will do unless the expression
//!
//! - is a temporal formula, or one that a walk may come to and would branch on or assign with;
//! - depends on the state, and the parameter may be primed or put under `ENABLED`;
//! - reads a variable that the operator may assign;
//! - sets a register, or reads one where the operator may set one.

use rustc_hash::FxHashSet;
use tlars_model::{LocalId, Model};
use tlars_operators::Effects;
use tlars_syntax::Span;

use super::definitions::Definitions;
use super::reach::Reach;
use super::shifted::shifted_locals;
use crate::ir::{Facts, Graph, RoutineId, Term};

/// A parameter, and the call that gives it an argument.
type Use = (LocalId, Span);

#[derive(Default)]
pub(super) struct Passing {
    /// Worked out for the first recursive call.
    shifted: Option<FxHashSet<LocalId>>,
    /// Those that are passed by value although not all is known of them and their routine.
    unconfirmed: Vec<(Use, Term, RoutineId)>,
    /// Those for which that has proved wrong.
    refuted: FxHashSet<Use>,
}

impl Passing {
    /// Whether nothing that is known so far speaks against passing the argument's value.
    pub(super) fn allows_value(
        &mut self,
        model: &Model,
        definitions: &mut Definitions,
        (graph, reach): (&Graph, &Reach),
        usage: Use,
        argument: Term,
    ) -> bool {
        self.shifted.get_or_insert_with(|| shifted_locals(model, definitions));
        !self.refuted.contains(&usage) && !self.needs_name(graph, reach, usage.0, argument)
    }

    pub(super) fn note_value(&mut self, usage: Use, argument: Term, routine: RoutineId) {
        self.unconfirmed.push((usage, argument, routine));
    }

    /// Whether every value that was noted will do, now that no routine is open.
    pub(super) fn confirm(&mut self, graph: &Graph, reach: &Reach) -> bool {
        let before = self.refuted.len();
        for (usage, argument, routine) in std::mem::take(&mut self.unconfirmed) {
            if self.needs_name(graph, reach, usage.0, argument)
                || is_changed_by(graph, argument, &graph.routine(routine).facts)
            {
                self.refuted.insert(usage);
            }
        }
        self.refuted.len() == before
    }

    fn needs_name(&self, graph: &Graph, reach: &Reach, parameter: LocalId, argument: Term) -> bool {
        let (facts, effects) = (graph.facts(argument), graph.possible_effects(argument));
        let is_formula = facts.branches || !facts.assigns.is_empty();
        let is_of_state = facts.inputs.iter().any(|&input| input < graph.layout.first_slot())
            || facts.has_mapped
            || !effects.can_happen_once();
        let is_shifted = self.shifted.as_ref().is_some_and(|locals| locals.contains(&parameter));
        facts.is_temporal
            || is_formula && (is_shifted || reach.walked.contains(&parameter))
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
