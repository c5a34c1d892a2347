//! Sums, unions and their kin, which go through a set in order but do not depend on that order.

use rustc_hash::{FxHashMap, FxHashSet};
use tlars_operators::{OrderUse, SetOperator};
use tlars_value::Value;

use super::{Graph, NodeId, Op, RoutineId, Term, memoized};
use crate::runtime::Register;

impl Graph {
    /// How the native at `term` depends on the order of values.
    pub(crate) fn order_use(&self, term: Term) -> Option<OrderUse> {
        let Op::Native(native) = self.op(term) else { return None };
        native.order_use().filter(|order_use| {
            let OrderUse::Traversal { accumulator: Some(index), .. } = *order_use else {
                return true;
            };
            let operator = self.node(self.children(term)[0]);
            let Op::Lambda(parameters) = &operator.op else { return true };
            let is_result = |it| self.as_read(it) == Some(parameters[index]);
            let has_result = |it| self.facts(it).reads(parameters[index]);
            let body = operator.children[0];
            !self.possible_effects(body).is_pure()
                || self.addends(body, is_result, has_result).is_none()
        })
    }

    /// The body of a routine. If that takes any member off a set and adds up what each gives, its
    /// `CHOOSE` has lost its place, which says that it has no tie.
    pub(crate) fn without_idle_tie(&mut self, routine: RoutineId, body: Term) -> Term {
        match self.idle_choice(routine, body) {
            Some(choice) => self.unplace(body, choice, &mut FxHashMap::default()),
            None => body,
        }
    }

    fn idle_choice(&self, routine: RoutineId, body: Term) -> Option<Term> {
        let (Op::If, &[condition, then, otherwise]) = self.form(body) else {
            return None;
        };
        let (test, step) = match self.op(condition) {
            Op::Not => (self.children(condition)[0], then),
            _ => (condition, otherwise),
        };
        let (Op::Equal, &[set, empty]) = self.form(test) else {
            return None;
        };
        let set = self.as_read(set).filter(|_| self.possible_effects(step).is_pure())?;
        self.constant(empty).and_then(Value::as_set).filter(|it| it.is_empty())?;

        let call = self.leaves(step, |it| self.arguments_to(routine, it).is_none()).next()?;
        let call = self.arguments_to(routine, call)?;
        let is_call = |it| self.arguments_to(routine, it).is_some_and(|it| it == call);
        let has_call = |it| self.leaves(it, |part| !is_call(part)).next().is_some();
        let mut addends = self.addends(step, is_call, has_call)?;
        let (parameters, mut choice, mut has_sum) =
            (&self.routine(routine).parameters, None, false);
        for (&parameter, &argument) in parameters.iter().zip(&call) {
            if parameter == set {
                choice = self.member_taken_off(set, argument);
            } else if self.as_read(argument) != Some(parameter) {
                // The sum so far is passed on, and the last call's result is the whole.
                if has_sum || !is_call(step) {
                    return None;
                }
                has_sum = true;
                let is_sum = |it| self.as_read(it) == Some(parameter);
                addends = self.addends(argument, is_sum, |it| self.facts(it).reads(parameter))?;
            }
        }
        let choice = choice?;
        addends.iter().all(|&it| self.reads_only_through(choice, set, it)).then_some(choice)
    }

    /// If `term` does nothing with the result so far but to add to it, always in the same way that
    /// has no order, or to leave it as it is: all else that it evaluates.
    fn addends(
        &self,
        term: Term,
        is_result: impl Fn(Term) -> bool,
        has_result: impl Fn(Term) -> bool,
    ) -> Option<Vec<Term>> {
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        let (mut addends, mut way) = (Vec::new(), None);
        while let Some(term) = pending.pop() {
            let (op, mut children) = (self.op(term), self.children(term));
            let sides: &[usize] = match op {
                _ if is_result(term) || !seen.insert(term.node) => continue,
                Op::If if !has_result(children[0]) => {
                    addends.push(children[0]);
                    pending.extend(&children[1..]);
                    continue;
                }
                Op::Native(native) => native.commuting_sides(),
                _ => return None,
            };
            let side =
                children.iter().position(|&it| has_result(it)).filter(|it| sides.contains(it))?;
            pending.push(children.remove(side));
            if *way.get_or_insert(op) != op || children.iter().any(|&it| has_result(it)) {
                return None;
            }
            addends.extend(children);
        }
        Some(addends)
    }

    /// Of a call, or of an application of the recursive function that the routine computes.
    fn arguments_to(&self, routine: RoutineId, term: Term) -> Option<Vec<Term>> {
        match self.form(term) {
            (Op::Call(called), arguments) if *called == routine => Some(arguments.to_vec()),
            (Op::Let(name), &[argument, checked]) if *self.op(checked) == Op::InDomain => {
                let [_, _, call] = self.children(checked)[..] else { return None };
                let [inner] = self.arguments_to(routine, call)?[..] else { return None };
                (self.as_read(inner) == Some(*name)).then(|| vec![argument])
            }
            _ => None,
        }
    }

    /// The `CHOOSE` in `set \ {CHOOSE x \in set : TRUE}`.
    fn member_taken_off(&self, set: Register, rest: Term) -> Option<Term> {
        let is_difference =
            matches!(self.op(rest), Op::Native(it) if it.is(SetOperator::Difference));
        let [whole, taken] = self.children(rest)[..] else { return None };
        let [choice] = self.children(taken)[..] else { return None };
        let [members, test] = self.children(choice)[..] else { return None };
        let is_any_member =
            matches!(self.op(choice), Op::Choose(_)) && self.constant(test) == Some(Value::TRUE);
        let are_of_set = [whole, members].iter().all(|&it| self.as_read(it) == Some(set));
        (is_difference && *self.op(taken) == Op::Set && is_any_member && are_of_set)
            .then_some(choice)
    }

    fn reads_only_through(&self, choice: Term, set: Register, term: Term) -> bool {
        let is_harmless = |it: Term| it.node == choice.node || !self.facts(it).reads(set);
        let is_open = |it| match *self.op(it) {
            Op::Read(_) => false,
            Op::Call(routine) => !self.routine(routine).facts.reads(set),
            _ => true,
        };
        self.leaves(term, |it| !is_harmless(it) && is_open(it)).all(is_harmless)
    }

    fn unplace(
        &mut self,
        term: Term,
        choice: Term,
        copies: &mut FxHashMap<NodeId, NodeId>,
    ) -> Term {
        let node = memoized(
            copies,
            |it| it,
            term.node,
            |copies| {
                let node = self.node(term).clone();
                let children: Vec<_> =
                    node.children.iter().map(|&it| self.unplace(it, choice, copies)).collect();
                self.add(node.op, &children, node.span.filter(|_| term.node != choice.node)).node
            },
        );
        Term { node, ..term }
    }
}
