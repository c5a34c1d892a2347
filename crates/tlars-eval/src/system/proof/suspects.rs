//! What in the text of a model could tell the values of a symmetry apart.
//!
//! Every other operator commutes with renaming. So if the checked formulas reach no suspect, the
//! symmetry is proved, whatever the size of its group.

use rustc_hash::{FxHashMap, FxHashSet};
use tlars_model::{Behavior, Expr, Formula};
use tlars_syntax::Span;
use tlars_value::{Group, Value};

use super::Subject;
use crate::compile::Compiler;
use crate::ir::{Graph, NodeId, Op, Term, memoized};
use crate::lower::Lowerer;

/// Of the suspects under one formula, only so many are kept to be blamed.
const MOST_BLAMED: usize = 8;

/// Something that tells values apart without a tie being noted as the search runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Suspect {
    /// A constant that the group moves. A bound name that had to be unrolled has no place.
    Constant {
        value: Value,
        span: Option<Span>,
        /// The innermost such constant that it is made of.
        origin: Option<(Span, Value)>,
    },
    /// An operator that had a tie while constants were folded, or a quantifier that may come to an
    /// `Assert` only if no earlier member has decided it.
    Order(Span),
}

#[derive(Default)]
pub(super) struct Suspects {
    /// The subjects for which every state must be compared with its images.
    constant_subjects: Vec<Subject>,
    /// Whether some operator could have a tie.
    may_tie: bool,
    pub(super) all: Vec<Suspect>,
    /// Some of those under the formula at each place.
    pub(super) under: FxHashMap<Span, Vec<Suspect>>,
}

impl Suspects {
    pub(super) fn find(lowerer: &mut Lowerer, group: &Group) -> Self {
        let model = lowerer.model;
        let next = match &model.behavior {
            Behavior::None => None,
            Behavior::InitNext { next, .. } => Some((Role::Next, &next.expr)),
            Behavior::Specification(formula) => Some((Role::Specification, &formula.expr)),
        };
        let lists: [(Role, &[Formula]); 4] = [
            (Role::Checked(Subject::State), &model.invariants),
            (Role::Checked(Subject::Steps), &model.constraints),
            (Role::Checked(Subject::Steps), &model.action_constraints),
            (Role::Property, &model.properties),
        ];
        let listed =
            lists.into_iter().flat_map(|(role, list)| list.iter().map(move |it| (role, &it.expr)));
        let (roles, formulas): (Vec<Role>, Vec<&Expr>) = next.into_iter().chain(listed).unzip();
        let Some(terms) = lowerer.outlines(&formulas) else {
            return Self {
                constant_subjects: vec![Subject::State, Subject::Steps],
                ..Self::default()
            };
        };
        let mut finder = Finder {
            compiler: lowerer.compiler,
            group,
            found: Self::default(),
            known: FxHashMap::default(),
            may_be_false: FxHashMap::default(),
        };
        let has_constraint = !(model.constraints.is_empty() && model.action_constraints.is_empty());
        for (role, term) in roles.into_iter().zip(terms) {
            for (subject, part) in checked_parts(&finder.compiler.graph, role, term) {
                if finder.reaches_suspect(part, matches!(role, Role::Next | Role::Specification)) {
                    finder.found.constant_subjects.push(subject);
                    // A state that is cut off has its invariants checked as it is made.
                    finder.found.constant_subjects.extend(has_constraint.then_some(Subject::Steps));
                }
                finder.under(part);
            }
        }
        finder.found
    }

    pub(super) fn is_empty(&self) -> bool {
        self.constant_subjects.is_empty() && !self.may_tie
    }

    pub(super) fn are_always_in(&self, subject: Subject) -> bool {
        self.constant_subjects.contains(&subject)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Checked(Subject),
    Next,
    Specification,
    Property,
}

/// Leaves out what is asked only of initial states, which are all taken as they are, and fairness,
/// since no symmetry is used where that counts.
fn checked_parts(graph: &Graph, role: Role, formula: Term) -> Vec<(Subject, Term)> {
    match role {
        Role::Checked(subject) => return vec![(subject, formula)],
        Role::Next => return vec![(Subject::Steps, formula)],
        Role::Specification | Role::Property => {}
    }
    let is_temporal = |term: &Term| graph.facts(*term).is_temporal;
    let is_conjunction = |term| is_temporal(&term) && matches!(graph.op(term), Op::And | Op::Every);
    let mut parts = Vec::new();
    for term in graph.leaves(formula, is_conjunction).filter(is_temporal) {
        match graph.op(term) {
            _ if role == Role::Specification && !has_step_rule(graph, term) => {}
            Op::Always if graph.reads_primed(term) => parts.push((Subject::Steps, term)),
            _ if graph.reads_primed(term) => {
                parts.extend([(Subject::State, term), (Subject::Steps, term)]);
            }
            _ => parts.push((Subject::State, term)),
        }
    }
    parts
}

/// Whether a conjunct of the specification can hold a `[][Next]_v` that the search follows.
fn has_step_rule(graph: &Graph, conjunct: Term) -> bool {
    let is_open = |it| matches!(graph.op(it), Op::And | Op::Every | Op::ForAll(_) | Op::Implies);
    graph.leaves(conjunct, is_open).any(|term| match graph.form(term) {
        (Op::Fair(_) | Op::Eventually, _) => false,
        (Op::Always, &[inner]) => !graph.facts(inner).is_temporal,
        _ => graph.facts(term).is_temporal,
    })
}

/// Whether the formula may be false, rather than only true or a failed `Assert`.
fn may_be_false(graph: &Graph, body: Term, known: &mut FxHashMap<NodeId, bool>) -> bool {
    memoized(
        known,
        |it| it,
        body.node,
        |known| {
            let mut parts = graph.node(body).children.iter();
            let may = |&part: &Term| may_be_false(graph, part, known);
            match graph.op(body) {
                Op::Native(native) => !native.is_assert(),
                Op::And => parts.any(may),
                Op::Or => parts.all(may),
                Op::Implies | Op::If | Op::ForAll(_) => parts.skip(1).any(may),
                _ => graph.constant(body) != Some(Value::TRUE),
            }
        },
    )
}

struct Finder<'a> {
    compiler: &'a mut Compiler,
    group: &'a Group,
    found: Suspects,
    known: FxHashMap<NodeId, Vec<Suspect>>,
    may_be_false: FxHashMap<NodeId, bool>,
}

impl Finder<'_> {
    /// The next-state action `is_walked`, which takes every member of its quantifiers.
    fn reaches_suspect(&mut self, formula: Term, is_walked: bool) -> bool {
        let (mut pending, mut seen, mut has_any) =
            (vec![(formula, is_walked)], FxHashSet::default(), false);
        while let Some((term, is_walked)) = pending.pop() {
            if seen.insert((term.node, is_walked)) {
                let own = self.own(term, is_walked);
                has_any |= own.is_some();
                self.found.all.extend(own);
                let is_walked =
                    is_walked && !matches!(self.compiler.graph.op(term), Op::Enabled | Op::Not);
                pending.extend(self.parts(term).into_iter().map(|part| (part, is_walked)));
            }
        }
        has_any
    }

    /// This serves only to blame, so a recursion may cut it short.
    fn under(&mut self, term: Term) -> Vec<Suspect> {
        if self.found.all.is_empty() {
            return Vec::new();
        } else if let Some(known) = self.known.get(&term.node) {
            return known.clone();
        }
        self.known.insert(term.node, Vec::new());
        let mut suspects = Vec::from_iter(self.own(term, true));
        for part in self.parts(term) {
            for suspect in tlars_syntax::with_stack(|| self.under(part)) {
                if suspects.len() < MOST_BLAMED && !suspects.contains(&suspect) {
                    suspects.push(suspect);
                }
            }
        }
        if let Some(span) = self.compiler.graph.span(term).filter(|_| !suspects.is_empty()) {
            self.found.under.insert(span, suspects.clone());
        }
        self.known.insert(term.node, suspects.clone());
        suspects
    }

    fn own(&mut self, term: Term, is_walked: bool) -> Option<Suspect> {
        let Compiler { graph, machine, .. } = &mut *self.compiler;
        let span = graph.span(term);
        if let Some(value) = graph.constant(term) {
            let mut is_moved = |term: &Term| {
                let (mut generators, value) =
                    (self.group.generators().iter(), graph.constant(*term));
                value.is_some_and(|value| {
                    generators.any(|it| it.apply(&mut machine.heap, value) != value)
                })
            };
            let mut origin = Some(term).filter(&mut is_moved)?;
            while let Some(source) = graph.children(origin).into_iter().find(&mut is_moved) {
                origin = source;
            }
            let origin = graph.span(origin).zip(graph.constant(origin));
            return Some(Suspect::Constant { value, origin, span });
        }
        if let (Op::Exists(_) | Op::ForAll(_), &[_, body]) = graph.form(term)
            && graph.facts(body).may_assert
            && !(is_walked && graph.is_action(body))
            && (matches!(graph.op(term), Op::Exists(_))
                || may_be_false(graph, body, &mut self.may_be_false))
        {
            return span.map(Suspect::Order);
        }
        let is_choice = matches!(graph.op(term), Op::Choose(_)) && span.is_some();
        let may_tie = is_choice || graph.order_use(term).is_some();
        self.found.may_tie |= may_tie;
        let has_tied = |span: &Span| machine.evaluator.ties.sites.iter().any(|it| it.span == *span);
        span.filter(|span| may_tie && has_tied(span)).map(Suspect::Order)
    }

    fn parts(&self, term: Term) -> Vec<Term> {
        let graph = &self.compiler.graph;
        let body = match *graph.op(term) {
            _ if graph.constant(term).is_some() => return Vec::new(),
            Op::Call(routine) => graph.routine(routine).body,
            _ => None,
        };
        graph.children(term).into_iter().chain(body).collect()
    }
}
