//! What an action tests, and what it merely passes on to the variables that it assigns.

use rustc_hash::FxHashSet;
use tlars_operators::{Size, size_of_set};

use super::{DataFlow, Use};
use crate::ir::{Demand, Goal, Op, Term};
use crate::runtime::Register;

impl DataFlow<'_> {
    /// A formula that is walked, so that `x' = e` may assign rather than test.
    pub(super) fn action(&mut self, term: Term) {
        let graph = self.graph;
        if !self.walked.insert((term.node, Use::Action)) || self.is_idle(term) {
            return;
        }
        let children = graph.children(term);
        let walked = match (graph.op(term), &children[..]) {
            _ if !graph.is_action(term) => return self.predicate(term),
            (Op::And | Op::Every, parts) => {
                // Whatever assigns a variable for the second time tests it.
                let mut assigned = FxHashSet::default();
                for &part in parts {
                    let repeats =
                        graph.facts(part).assigns.iter().filter(|&&it| !assigned.insert(it));
                    repeats
                        .for_each(|&target| self.note(self.unprimed(target), &Demand::Whole, part));
                }
                parts
            }
            (Op::Or | Op::Mapped(_), parts) => parts,
            (Op::If | Op::Implies | Op::Exists(_) | Op::Let(_), [tested, rest @ ..]) => {
                self.need(*tested, &Demand::Whole, term);
                rest
            }
            (Op::Equal, &[left, right]) => match self.assignment(left) {
                Some(demand) => return self.need(right, &demand, term),
                None => return self.predicate(term),
            },
            (Op::In, &[left, set]) if self.assignment(left).is_some() => {
                return self.need(set, &Demand::Whole, term);
            }
            (Op::Unchanged | Op::ActionOrStutter, [action @ .., subscript])
                if graph.kept_variables(*subscript).is_some() =>
            {
                action
            }
            _ => return self.predicate(term),
        };
        walked.iter().for_each(|&part| tlars_syntax::with_stack(|| self.action(part)));
    }

    /// What is needed of the variable that `left = ...` would assign.
    fn assignment(&self, left: Term) -> Option<Demand> {
        let target = self.graph.target(left, Goal::Enabled)?;
        Some(self.needed.get(&self.unprimed(target)).cloned().unwrap_or_default())
    }

    /// Whether an action can always be taken, and changes only what does not matter so far.
    fn is_idle(&self, term: Term) -> bool {
        let (graph, facts) = (self.graph, self.graph.facts(term));
        let matters = |&target: &Register| self.needed.contains_key(&self.unprimed(target));
        if facts.assigns.iter().any(matters) || self.has_side_effects(term) {
            return false;
        }
        let is_idle = |&part: &Term| tlars_syntax::with_stack(|| self.is_idle(part));
        let has_member = |set: Term| match graph.constant(set) {
            Some(set) => matches!(size_of_set(set), Size::Exactly(1..)),
            None => *graph.op(set) == Op::Set && !graph.children(set).is_empty(),
        };
        match graph.form(term) {
            (Op::Equal, &[left, _]) => self.assignment(left).is_some(),
            (Op::In, &[left, set]) => self.assignment(left).is_some() && has_member(set),
            (Op::Unchanged, &[subscript]) => graph.kept_variables(subscript).is_some(),
            (Op::If, [_, arms @ ..]) => arms.iter().all(is_idle),
            (Op::Or, ways) => ways.iter().any(is_idle),
            (Op::Exists(_), &[set, body]) => has_member(set) && is_idle(&body),
            (Op::And, parts) => {
                let count = parts.iter().map(|&it| graph.facts(it).assigns.len()).sum::<usize>();
                count == facts.assigns.len() && parts.iter().all(is_idle)
            }
            _ => false,
        }
    }
}
