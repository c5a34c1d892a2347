//! Which parts of which variables matter: those that a guard, a predicate or the view reads, and
//! those that flow into them. Two states that agree in these behave alike for ever.

mod actions;
mod reads;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tlars_operators::Effects;
use tlars_syntax::Span;

use super::demand::Demand;
use super::{Graph, NodeId, Op, Term};
use crate::runtime::Register;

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
    /// The first action or property to read the level. A constraint on it only bounds the search.
    pub(crate) level_reader: Option<Term>,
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
    let Searched { next, predicates, fairness, level_reader } = searched();
    let mut flow = DataFlow {
        graph,
        needed: shown.iter().map(|&variable| (variable, Demand::Whole)).collect(),
        shown,
        readers: FxHashMap::default(),
        subscripts: BTreeMap::new(),
        walked: FxHashSet::default(),
        known: FxHashMap::default(),
    };
    // How deep the search goes depends on all that tells states apart.
    if let Some(reader) =
        level_reader.filter(|_| !graph.facts(view).effects.contains(Effects::LEVEL))
    {
        hidden.iter().for_each(|&variable| flow.note(variable, &Demand::Whole, reader));
    }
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

/// The variables that cannot change unless the term does.
fn held_whole(graph: &Graph, whole: Term) -> FxHashSet<Register> {
    let keeps_parts_apart = |term| match graph.form(term) {
        (Op::Record(_) | Op::Mapped(_), _) | (Op::Set, [_]) => true,
        _ => has_fixed_length(graph, term),
    };
    graph.leaves(whole, keeps_parts_apart).filter_map(|part| graph.as_read(part)).collect()
}

/// Whether the term is a tuple, or tuples joined by `\o`.
fn has_fixed_length(graph: &Graph, term: Term) -> bool {
    match graph.op(term) {
        Op::Tuple | Op::Constant(_) => true,
        Op::Native(native) if native.is_concatenation() => {
            graph.node(term).children.iter().all(|&part| has_fixed_length(graph, part))
        }
        _ => false,
    }
}

struct DataFlow<'a> {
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

impl DataFlow<'_> {
    /// One that is asked of the very states and steps that the search makes.
    fn formula(&mut self, term: Term, usage: Use) {
        let (graph, children) = (self.graph, self.graph.children(term));
        let kept = || graph.kept_variables(*children.last()?);
        let parts = match (graph.op(term), &children[..]) {
            _ if !self.walked.insert((term.node, usage)) => return,
            (Op::And | Op::Every | Op::Or | Op::Not | Op::Implies | Op::If, parts)
            | (Op::Always | Op::Eventually, parts) => parts,
            (Op::ActionOrStutter | Op::Changed(_) | Op::Unchanged, [action @ .., _])
                if kept().is_some() =>
            {
                self.subscripts.entry(kept().unwrap_or_default()).or_insert(graph.span(term));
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
        // Of alternatives, only one need be about a part of the next-state action.
        let usage =
            if matches!(graph.op(term), Op::And | Op::Every) { usage } else { Use::Formula };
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
            if let Some(span) = self.graph.span(reader) {
                self.readers.entry(register).or_insert(span);
            }
        }
    }

    fn unprimed(&self, register: Register) -> Register {
        self.graph.layout.unprimed(register).unwrap_or(register)
    }
}
