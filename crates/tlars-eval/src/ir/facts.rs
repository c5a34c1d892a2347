//! What is known of a node without running it. Every cache relies on `inputs` and `effects`.

use std::sync::Arc;

use tlars_operators::Effects;
use tlars_value::Value;

use super::{Graph, Node, Op, Term};
use crate::runtime::Register;

/// A guess at how often a loop goes round.
const LOOP_ROUNDS: u32 = 5;
const CALL_COST: u32 = 40;
const ARITHMETIC_DEPTH: usize = 4;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Facts {
    /// The registers that the value may depend on, in order.
    pub(crate) inputs: Arc<[Register]>,
    pub(crate) effects: Effects,
    /// The value, if it is known. A true formula that branches keeps its form beside it.
    pub(crate) constant: Option<Value>,
    /// Whether a walk may get through the formula in more than one way.
    pub(crate) branches: bool,
    /// The variables, primed or not, that a walk of the formula may assign, in order.
    pub(crate) assigns: Arc<[Register]>,
    pub(crate) is_temporal: bool,
    /// Whether an `Assert` is within it.
    pub(crate) may_assert: bool,
    /// Whether it calls a routine that is not finished, so that these facts may yet grow.
    pub(crate) is_provisional: bool,
    /// Whether evaluating a part of it at compile time failed, or must not be tried.
    pub(crate) resists_folding: bool,
    /// Whether an `Op::Mapped` is within it.
    pub(crate) has_mapped: bool,
    /// A rough cost, in simple operations.
    pub(crate) cost: u32,
}

/// What the code inside any lazy value of the model may do. A node does not show that, since the
/// value may be a constant by now, or come from a register.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hidden {
    pub(crate) effects: Effects,
    pub(crate) may_assert: bool,
}

impl Facts {
    fn reading(mut inputs: Vec<Register>) -> Self {
        inputs.sort_unstable();
        inputs.dedup();
        Self { inputs: inputs.into(), ..Self::default() }
    }

    pub(super) fn provisional(captured: Vec<Register>) -> Self {
        Self { is_provisional: true, cost: CALL_COST, ..Self::reading(captured) }
    }

    /// The facts of a routine, given those of its body.
    pub(super) fn with_body(&self, body: &Self, parameters: &[Register]) -> Self {
        let free = body.inputs.iter().filter(|input| !parameters.contains(input));
        Self {
            effects: body.effects,
            branches: body.branches,
            assigns: body.assigns.clone(),
            is_temporal: body.is_temporal,
            may_assert: body.may_assert,
            has_mapped: body.has_mapped,
            cost: CALL_COST,
            ..Self::reading(free.chain(&*self.inputs).copied().collect())
        }
    }

    pub(crate) fn reads(&self, register: Register) -> bool {
        self.inputs.binary_search(&register).is_ok()
    }
}

impl Graph {
    /// All that evaluating the term may do. Whatever moves an evaluation past others, or drops
    /// it, asks this. A cache goes by [`Facts::effects`], and learns of the rest at run time.
    pub(crate) fn possible_effects(&self, term: Term) -> Effects {
        let is_plain = self.hidden.effects.is_pure() || self.is_arithmetic(term, ARITHMETIC_DEPTH);
        self.facts(term).effects | if is_plain { Effects::empty() } else { self.hidden.effects }
    }

    fn is_arithmetic(&self, term: Term, depth: usize) -> bool {
        match self.op(term) {
            Op::Constant(_) | Op::Read(_) => true,
            Op::Native(native) if native.is_arithmetic() && depth > 0 => {
                self.node(term).children.iter().all(|&child| self.is_arithmetic(child, depth - 1))
            }
            _ => false,
        }
    }

    /// Whether nobody can tell how often the term is evaluated.
    pub(crate) fn is_silent(&self, term: Term) -> bool {
        self.possible_effects(term).is_pure() && !self.facts(term).is_provisional
    }

    /// Whether the terms are one, or the same part of one, wherever each was written.
    pub(crate) fn is_alike(&self, a: Term, b: Term) -> bool {
        let ((Op::Index, own), (Op::Index, others)) = (self.form(a), self.form(b)) else {
            return a.node == b.node;
        };
        a.node == b.node || own.iter().zip(others).all(|(&a, &b)| self.is_alike(a, b))
    }

    pub(crate) fn may_assert(&self, term: Term) -> bool {
        self.facts(term).may_assert || self.hidden.may_assert
    }

    pub(super) fn derive_facts(&self, node: &Node) -> Facts {
        let mut facts = Facts::reading(self.inputs(node));
        let routine = match node.op {
            Op::Call(id) => Some(&self.routine(id).facts),
            _ => None,
        };
        for part in node.children.iter().map(|&child| self.facts(child)).chain(routine) {
            if part.constant.is_none() {
                facts.effects |= part.effects;
                facts.is_temporal |= part.is_temporal;
                facts.may_assert |= part.may_assert;
                facts.is_provisional |= part.is_provisional;
                facts.resists_folding |= part.resists_folding;
                facts.has_mapped |= part.has_mapped;
                facts.cost = facts.cost.saturating_add(part.cost);
            }
        }
        facts.branches = self.branches(node);
        facts.assigns = self.assigns(node);
        facts.cost = facts.cost.saturating_add(self.own_cost(node));
        match &node.op {
            Op::Constant(value) => facts.constant = Some(*value),
            Op::Native(native) => {
                facts.effects |= native.effects;
                facts.may_assert |= native.is_assert();
            }
            Op::Fail(..) | Op::NoArm | Op::ActionOrStutter => facts.resists_folding = true,
            Op::Mapped(_) => facts.has_mapped = true,
            Op::Always | Op::Eventually | Op::Fair(_) | Op::Unsupported(_) => {
                facts.is_temporal = true
            }
            _ => {}
        }
        facts
    }

    fn inputs(&self, node: &Node) -> Vec<Register> {
        let layout = self.layout;
        let of = |child: &Term| self.facts(*child).inputs.iter().copied();
        let all = || node.children.iter().flat_map(of);
        let prime = |input| if layout.is_variable(input) { layout.primed(input) } else { input };
        match &node.op {
            Op::Read(register) => vec![*register],
            Op::Prime => all().map(prime).collect(),
            Op::Unchanged | Op::Changed(_) => all().chain(all().map(prime)).collect(),
            Op::ActionOrStutter => all().chain(of(&node.children[1]).map(prime)).collect(),
            Op::Enabled => all().filter(|&input| layout.unprimed(input).is_none()).collect(),
            Op::Compose => all().chain(layout.state()).chain(layout.state().map(prime)).collect(),
            Op::Call(id) => all().chain(self.routine(*id).facts.inputs.iter().copied()).collect(),
            op => {
                let Some((body, others)) = node.children.split_last() else { return Vec::new() };
                let bound = op.bound();
                let free = of(body).filter(|input| !bound.contains(input));
                others.iter().flat_map(of).chain(free).collect()
            }
        }
    }

    /// What a walk of the node goes on into, rather than evaluates.
    fn walked_parts<'a>(&'a self, node: &'a Node) -> impl Iterator<Item = &'a Facts> {
        let children = match node.op {
            Op::And | Op::Every | Op::Or | Op::Mapped(_) | Op::Compose => &node.children[..],
            Op::If | Op::Implies | Op::Exists(_) | Op::ForAll(_) | Op::Let(_) => {
                &node.children[1..]
            }
            Op::InDomain => &node.children[2..],
            Op::ActionOrStutter => &node.children[..1],
            _ => &[],
        };
        let routine = if let Op::Call(id) = node.op { Some(&self.routine(id).facts) } else { None };
        children.iter().map(|&child| self.facts(child)).chain(routine)
    }

    fn branches(&self, node: &Node) -> bool {
        let is_possible = |child: &&Term| self.constant(**child) != Some(Value::FALSE);
        match node.op {
            Op::Exists(_) | Op::ActionOrStutter | Op::Compose => true,
            Op::Or if node.children.iter().filter(is_possible).count() > 1 => true,
            _ => self.walked_parts(node).any(|part| part.branches),
        }
    }

    fn assigns(&self, node: &Node) -> Arc<[Register]> {
        let layout = self.layout;
        let mut targets: Vec<_> =
            self.walked_parts(node).flat_map(|part| part.assigns.iter().copied()).collect();
        match (&node.op, &*node.children) {
            (Op::Equal | Op::In | Op::SubsetEq, &[left, _]) => {
                targets.extend(self.assignable(left).into_iter().chain(self.as_mapped(left)));
            }
            (Op::Unchanged | Op::Changed(_) | Op::ActionOrStutter, &[.., subscript]) => {
                let facts = self.facts(subscript);
                let mapped = layout.of_instances().filter(|_| facts.has_mapped);
                let variables = facts.inputs.iter().copied().filter(|&it| layout.is_variable(it));
                targets.extend(variables.chain(mapped).map(|variable| layout.primed(variable)));
            }
            _ => {}
        }
        targets.sort_unstable();
        targets.dedup();
        if targets.is_empty() { Arc::default() } else { targets.into() }
    }

    fn own_cost(&self, node: &Node) -> u32 {
        match &node.op {
            Op::Constant(_) | Op::Read(_) | Op::Mapped(_) | Op::Opaque => 0,
            Op::Native(native) => native.cost,
            Op::Set | Op::Tuple | Op::Record(_) | Op::Except(_) | Op::In | Op::InDomain => 4,
            Op::SubsetEq | Op::UnionOfList | Op::Enabled | Op::Compose => 10,
            op if op.is_loop() => {
                let body = node.children.last().map_or(0, |&body| self.facts(body).cost);
                body.saturating_add(2).saturating_mul(LOOP_ROUNDS)
            }
            _ => 1,
        }
    }
}
