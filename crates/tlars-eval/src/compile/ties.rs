//! Code that notes [ties](crate::runtime::Ties), for the proof of a symmetry.

use std::cell::RefCell;

use smallvec::SmallVec;
use tlars_operators::{Implementation, OrderUse, Result};
use tlars_syntax::Span;
use tlars_value::{Value, View, equal};

use super::{Compiler, run};
use crate::ir::Term;
use crate::runtime::{
    Compiled, CompiledFn, Machine, Native, Registers, TieKind, TieSite, Ties, Variable, note_tie,
};

/// A search for a second witness that takes more steps is taken to find one.
const RIVAL_FUEL: u64 = 1 << 20;

/// What a `CHOOSE` does once it has its witness.
pub(super) struct RivalSearch {
    span: Span,
    /// Whether its body may be evaluated for further members.
    is_silent: bool,
}

impl Compiler {
    pub(super) fn rival_search(&self, choice: Term) -> Option<RivalSearch> {
        let span = self.graph.span(choice).filter(|_| self.notes_ties)?;
        let body = self.graph.children(choice)[1];
        Some(RivalSearch { span, is_silent: self.graph.possible_effects(body).is_pure() })
    }

    pub(super) fn watched_order_use(&self, native: Term) -> Option<OrderUse> {
        if self.notes_ties { self.graph.order_use(native) } else { None }
    }

    pub(super) fn native_with_ties(
        &mut self,
        term: Term,
        native: Native,
        order_use: OrderUse,
    ) -> CompiledFn {
        let (operands, operators) = self.native_arguments(term);
        let span = self.graph.span(term).expect("a module's operator is applied somewhere");
        run(move |machine| {
            let values = operands.iter().map(|operand| operand.value(machine));
            let values = values.collect::<Result<SmallVec<[Value; 4]>>>()?;
            let result = match native.implementation {
                Implementation::Unary(operation) => operation(machine, values[0]),
                Implementation::Binary(operation) => operation(machine, values[0], values[1]),
                Implementation::General(operation) => operation(machine, &values, &operators),
            }?;
            let ties = &machine.evaluator.ties;
            let is_tie = match order_use {
                OrderUse::Traversal { argument, .. } => has_tied_order(ties, values[argument]),
                OrderUse::Unknown => values.iter().chain([&result]).any(|&it| ties.concern(it)),
            };
            if is_tie {
                note_tie(machine, TieSite { span, kind: TieKind::Native });
            }
            Ok(result)
        })
    }
}

impl RivalSearch {
    /// A witness without model values is the first under any renaming: a comparison with it is
    /// decided no later than at the first model value of the other.
    #[inline]
    pub(super) fn run(
        &self,
        machine: &mut Machine,
        variable: &Variable,
        (members, chosen): (Value, Value),
        body: &Compiled,
    ) {
        if machine.evaluator.ties.are_watched()
            && chosen.may_hold(&|_| true)
            && let Some(kind) = self.tie(machine, variable, (members, chosen), body)
            && machine.evaluator.ties.concern(members)
        {
            note_tie(machine, TieSite { span: self.span, kind });
        }
    }

    #[inline(never)]
    fn tie(
        &self,
        machine: &mut Machine,
        variable: &Variable,
        (mut members, chosen): (Value, Value),
        body: &Compiled,
    ) -> Option<TieKind> {
        let fuel = std::mem::replace(&mut machine.fuel, RIVAL_FUEL);
        if let Some(set) = members.as_set() {
            let later = set.iter().position(|&it| it == chosen).map_or(0, |index| index + 1);
            members = machine.heap.sorted_set(&set[later..]);
        }
        // A model value has no scratch space to be freed.
        let names = RefCell::new(SmallVec::<[Value; 8]>::new());
        let is_other_rival = |machine: &mut Machine, member: Value| {
            if equal(member, chosen) == Ok(true) {
                return Ok(false);
            }
            let is_rival =
                !self.is_silent || machine.round(variable, member, |it| body.truth(it))?;
            let is_name = self.is_silent && chosen.is_model_value() && member.is_model_value();
            names.borrow_mut().extend((is_rival && is_name).then_some(member));
            Ok(is_rival && !is_name)
        };
        let other = machine.attempt(|machine| {
            machine.restoring(variable.register, |machine| machine.find(members, is_other_rival))
        });
        machine.fuel = fuel;
        match (other, names.into_inner()) {
            (Ok(Ok(None)), names) if names.is_empty() => None,
            (Ok(Ok(None)), names) => {
                Some(TieKind::ChoiceOfName([chosen].into_iter().chain(names).collect()))
            }
            _ if chosen.as_set().is_some() => Some(TieKind::ChoiceOfSet),
            _ => Some(TieKind::OtherChoice),
        }
    }
}

/// Whether a renaming could change the order of a set's members, or of a function's domain.
fn has_tied_order(ties: &Ties, collection: Value) -> bool {
    match collection.view() {
        View::Set(set) => set.len() > 1 && ties.concern(collection),
        View::Function(function) => {
            function.explicit_domain().is_some_and(|keys| has_tied_order(ties, keys.value()))
        }
        _ => ties.concern(collection),
    }
}
