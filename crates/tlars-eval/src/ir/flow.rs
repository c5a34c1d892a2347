//! Which parts of which variables matter: those that a guard, a predicate or the view reads, and
//! those that flow into them. Two states that agree in these behave alike for ever.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tlars_operators::{Effects, SetOperator, Size, size_of_set};
use tlars_syntax::Span;
use tlars_value::Value;

use super::demand::Demand;
use super::{Goal, Graph, NodeId, Op, Term};
use crate::runtime::{Native, Register};

/// What is needed of each unprimed variable and bound name.
type Reads = BTreeMap<Register, Demand>;

/// A variable that matters, and that the view does not hold whole.
pub(crate) struct Relevant {
    pub(crate) column: usize,
    pub(crate) demand: Demand,
    /// The first formula that was found to read it.
    pub(crate) reader: Option<Span>,
}

/// The formulas that a search evaluates past the initial states.
pub(crate) struct Searched {
    pub(crate) next: Term,
    pub(crate) predicates: Vec<Term>,
    /// Conjuncts of the specification that ask only for `WF` and `SF` of parts of `next`.
    pub(crate) fairness: Vec<Term>,
}

/// A subscript with variables that matter nowhere else. They decide nothing on a step that changes
/// one of its others.
pub(crate) struct Subscript {
    pub(crate) span: Option<Span>,
    pub(crate) unneeded: Vec<Register>,
    pub(crate) others: Vec<Register>,
}

#[derive(Default)]
pub(crate) struct Relevance {
    pub(crate) variables: Vec<Relevant>,
    pub(crate) subscripts: Vec<Subscript>,
}

/// `view` is a `VIEW`, or the subscript of `[][Next]_v`: what it lacks the search does not follow.
pub(crate) fn relevant_beside(
    graph: &Graph,
    view: Term,
    searched: impl FnOnce() -> Searched,
) -> Relevance {
    let shown = held_whole(graph, view);
    let hidden: Vec<_> = graph.layout.state().filter(|it| !shown.contains(it)).collect();
    if hidden.is_empty() {
        return Relevance::default();
    }
    let Searched { next, predicates, fairness } = searched();
    let mut flow = Flow {
        graph,
        needed: shown.iter().map(|&variable| (variable, Demand::Whole)).collect(),
        shown,
        readers: FxHashMap::default(),
        subscripts: BTreeMap::new(),
        walked: FxHashSet::default(),
        known: FxHashMap::default(),
    };
    loop {
        let before = flow.needed.clone();
        predicates.iter().for_each(|&it| flow.formula(it, Use::Formula));
        fairness.iter().for_each(|&it| flow.formula(it, Use::Fairness));
        flow.action(next);
        flow.need(view, &Demand::Whole, view);
        if flow.needed == before {
            break;
        }
        flow.walked.clear();
        flow.known.clear();
    }
    let matters = |variable: Register| {
        let (demand, reader) = (flow.needed.get(&variable)?.clone(), flow.readers.get(&variable));
        Some(Relevant { column: variable.0 as usize, demand, reader: reader.copied() })
    };
    let subscript = |(variables, &span): (&Vec<Register>, _)| {
        let (others, unneeded): (_, Vec<_>) =
            variables.iter().partition(|it| flow.needed.get(it) == Some(&Demand::Whole));
        (!unneeded.is_empty()).then_some(Subscript { span, unneeded, others })
    };
    Relevance {
        variables: hidden.into_iter().filter_map(matters).collect(),
        subscripts: flow.subscripts.iter().filter_map(subscript).collect(),
    }
}

impl Graph {
    /// Whether the action does anything with the variable's next value but to keep it.
    pub(crate) fn may_change(&self, action: Term, variable: Register) -> bool {
        let (mut pending, mut seen) = (vec![action], FxHashSet::default());
        let primed = self.layout.primed(variable);
        while let Some(term) = pending.pop() {
            match (self.op(term), &*self.node(term).children) {
                _ if !self.facts(term).reads(primed) || !seen.insert(term.node) => {}
                (Op::Unchanged, &[kept]) if self.kept_variables(kept).is_some() => {}
                (Op::Equal, &[left, right])
                    if (self.assignable(left), self.assignable(right))
                        == (Some(primed), Some(variable)) => {}
                (Op::And | Op::Every | Op::Or | Op::If | Op::Exists(_) | Op::Let(_), parts) => {
                    pending.extend(parts)
                }
                _ => return true,
            }
        }
        false
    }
}

/// The variables that cannot change unless the term does.
fn held_whole(graph: &Graph, whole: Term) -> FxHashSet<Register> {
    let (mut pending, mut held, mut seen) =
        (vec![whole], FxHashSet::default(), FxHashSet::default());
    while let Some(term) = pending.pop() {
        held.extend(graph.as_read(term));
        let parts = &graph.node(term).children;
        let keeps_parts_apart = match graph.op(term) {
            Op::Record(_) | Op::Mapped(_) => true,
            Op::Set => parts.len() == 1,
            _ => has_fixed_length(graph, term),
        };
        pending.extend(parts.iter().filter(|it| keeps_parts_apart && seen.insert(it.node)));
    }
    held
}

/// Whether the term is a tuple, or tuples joined by `\o`.
fn has_fixed_length(graph: &Graph, term: Term) -> bool {
    match graph.op(term) {
        Op::Tuple | Op::Constant(_) => true,
        Op::Native(native) if Native::find("Sequences", "\\o").as_ref() == Some(native) => {
            graph.node(term).children.iter().all(|&part| has_fixed_length(graph, part))
        }
        _ => false,
    }
}

struct Flow<'a> {
    graph: &'a Graph,
    shown: FxHashSet<Register>,
    needed: Reads,
    readers: FxHashMap<Register, Span>,
    subscripts: BTreeMap<Vec<Register>, Option<Span>>,
    walked: FxHashSet<(NodeId, Use)>,
    known: FxHashMap<(NodeId, Demand), Rc<Reads>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Formula,
    Fairness,
    Predicate,
    Action,
}

impl Flow<'_> {
    /// One that is asked of the very states and steps that the search makes.
    fn formula(&mut self, term: Term, usage: Use) {
        let (graph, children) = (self.graph, self.graph.children(term));
        let is_plain = |subscript| graph.kept_variables(subscript).is_some();
        let parts = match (graph.op(term), &children[..]) {
            _ if !self.walked.insert((term.node, usage)) => return,
            (
                Op::And
                | Op::Every
                | Op::Or
                | Op::Not
                | Op::Implies
                | Op::If
                | Op::Always
                | Op::Eventually,
                parts,
            ) => parts,
            (Op::ActionOrStutter | Op::Changed(_) | Op::Unchanged, [action @ .., subscript])
                if is_plain(*subscript) =>
            {
                let variables = graph.kept_variables(*subscript).unwrap_or_default();
                self.subscripts.entry(variables).or_insert(graph.node(term).span);
                action
            }
            // Each step of the action is made too, so it is of no account which others pass for one.
            (Op::Fair(_), &[_, taken]) if usage == Use::Fairness && *graph.op(taken) == Op::And => {
                let [changed, action] = graph.children(taken)[..] else {
                    return self.predicate(term);
                };
                self.formula(changed, usage);
                return self.action(action);
            }
            _ => return self.predicate(term),
        };
        parts.iter().for_each(|&part| tlars_syntax::with_stack(|| self.formula(part, usage)));
    }

    /// Conjuncts are taken one by one only so that a reader has a close place.
    fn predicate(&mut self, term: Term) {
        match self.graph.op(term) {
            _ if !self.walked.insert((term.node, Use::Predicate)) => {}
            Op::And | Op::Every => {
                for part in self.graph.children(term) {
                    tlars_syntax::with_stack(|| self.predicate(part));
                }
            }
            _ => self.need(term, &Demand::Whole, term),
        }
    }

    /// A formula that is walked, so that `x' = e` may assign rather than test.
    fn action(&mut self, term: Term) {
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
        match (graph.op(term), &*graph.node(term).children) {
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

    /// Whether evaluating the term can matter even if its value does not.
    fn has_side_effects(&self, term: Term) -> bool {
        let facts = self.graph.facts(term);
        facts.may_assert || facts.effects.intersects(Effects::WRITE)
    }

    fn need(&mut self, term: Term, demand: &Demand, reader: Term) {
        for (&register, demand) in self.reads(term, demand).iter() {
            self.note(register, demand, reader);
        }
    }

    /// A bound name is needed whole where it is bound.
    fn note(&mut self, register: Register, demand: &Demand, reader: Term) {
        if self.graph.layout.is_variable(register) {
            self.needed.entry(register).or_default().add(demand);
            if let Some(span) = self.graph.node(reader).span {
                self.readers.entry(register).or_insert(span);
            }
        }
    }

    fn reads(&mut self, term: Term, demand: &Demand) -> Rc<Reads> {
        let facts = self.graph.facts(term);
        let demand = if self.has_side_effects(term) { &Demand::Whole } else { demand };
        let is_all_shown = facts.inputs.iter().all(|&it| self.shown.contains(&self.unprimed(it)));
        let reads_trace = facts.effects.contains(Effects::TRACE);
        if *demand == Demand::Nothing || is_all_shown && !reads_trace {
            return Rc::default();
        }
        let key = (term.node, demand.clone());
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let reads = Rc::new(tlars_syntax::with_stack(|| self.derive_reads(term, demand)));
        self.known.insert(key, reads.clone());
        reads
    }

    fn derive_reads(&mut self, term: Term, demand: &Demand) -> Reads {
        let (graph, children) = (self.graph, self.graph.children(term));
        let name = |key: Term| graph.canonical_constant(key).filter(|it| !it.has_model_value());
        let whole = |part: &Term| (*part, Demand::Whole);
        let mut reads = Reads::new();
        let parts: Vec<(Term, Demand)> = match (graph.op(term), &children[..]) {
            (Op::Read(register), _) => return [(self.unprimed(*register), demand.clone())].into(),
            (Op::Mapped(_) | Op::Prime, &[inner]) => vec![(inner, demand.clone())],
            (Op::If, &[condition, then, otherwise]) => {
                vec![whole(&condition), (then, demand.clone()), (otherwise, demand.clone())]
            }
            (Op::Index, &[function, key]) => {
                vec![(function, Demand::at(name(key), demand.clone())), whole(&key)]
            }
            (Op::Native(native), &[function]) if native.is(SetOperator::Domain) => {
                vec![(function, Demand::at(None, Demand::Nothing))]
            }
            (Op::Native(native), _) if Native::find("TLC", "PrintT") == Some(*native) => Vec::new(),
            (Op::Record(fields), values) => {
                let fields = fields.as_set().expect("the fields are a set").elements().iter();
                values
                    .iter()
                    .zip(fields)
                    .map(|(&it, &field)| (it, demand.of_point(Some(field))))
                    .collect()
            }
            (Op::Tuple, values) => values
                .iter()
                .zip(1..)
                .map(|(&it, index)| (it, demand.of_point(Some(Value::count(index)))))
                .collect(),
            (Op::Function { .. }, &[domain, body]) => {
                vec![whole(&domain), (body, demand.of_point(None))]
            }
            (Op::Except(old), &[function, key, new]) => {
                reads.clone_from(&self.reads(new, &demand.of_point(name(key))));
                let of_old = Demand::at(name(key), reads.remove(old).unwrap_or_default());
                for (part, demand) in [
                    (function, &demand.without(name(key))),
                    (function, &of_old),
                    (key, &Demand::Whole),
                ] {
                    add(&mut reads, &self.reads(part, demand));
                }
                return reads;
            }
            (Op::Enabled, &[action]) => {
                self.action(action);
                let names =
                    graph.facts(term).inputs.iter().filter(|&&it| it >= graph.layout.first_slot());
                return names.map(|&name| (name, Demand::Whole)).collect();
            }
            (op, _) => {
                let reads_trace = graph.facts(term).effects.contains(Effects::TRACE);
                let unseen = graph
                    .facts(term)
                    .inputs
                    .iter()
                    .copied()
                    .filter(|_| matches!(op, Op::Call(_) | Op::Compose));
                let unseen = unseen.chain(graph.layout.state().filter(|_| reads_trace));
                reads.extend(unseen.map(|input| (self.unprimed(input), Demand::Whole)));
                children.iter().map(whole).collect()
            }
        };
        let bound = graph.op(term).bound();
        for (index, (part, demand)) in parts.iter().enumerate() {
            let mut own = Rc::unwrap_or_clone(self.reads(*part, demand));
            own.retain(|name, _| index + 1 < parts.len() || !bound.contains(name));
            add(&mut reads, &own);
        }
        reads
    }

    fn unprimed(&self, register: Register) -> Register {
        self.graph.layout.unprimed(register).unwrap_or(register)
    }
}

fn add(reads: &mut Reads, more: &Reads) {
    more.iter().for_each(|(&register, demand)| reads.entry(register).or_default().add(demand));
}
