//! The form between the model and code: a graph in which equal expressions are one node.
//!
//! Definitions are expanded, except recursive ones, so an argument stands where its parameter
//! stood. That is call by name, and it lets constants flow to where they are used.

mod builder;
mod demand;
mod facts;
mod flow;
mod formulas;
mod meanings;
mod op;
mod order;
mod paths;
mod sieve;
mod traversal;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use tlars_syntax::Span;
use tlars_value::Value;

pub(crate) use builder::{Builder, FOLDING_FUEL, Folder};
pub(crate) use demand::Demand;
pub(crate) use facts::{Facts, Hidden};
pub(crate) use flow::{Relevance, Relevant, Searched, Subscript, relevant_beside};
pub(crate) use formulas::Goal;
pub(crate) use meanings::{Meaning, Meanings};
pub use op::Fairness;
pub(crate) use op::{LeftOpen, Mapping, Op, Recursion};
pub(crate) use paths::{Parts, Path, Paths};
pub(crate) use traversal::memoized;

use crate::runtime::{Frame, Layout, Register, Site, Trail};

/// A part keeps only the innermost frames of its whole, so that long chains stay linear.
const INHERITED_FRAMES: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RoutineId(u32);

/// The definitions entered on an edge: an index into the graph's trails.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct TrailId(u32);

/// An expression: a node, and the definitions entered to reach it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    pub(crate) node: NodeId,
    trail: TrailId,
}

impl Term {
    pub(crate) fn bare(self) -> Self {
        Self { node: self.node, trail: TrailId::default() }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) children: Box<[Term]>,
    pub(crate) span: Option<Span>,
}

/// A recursive operator or function, specialised to all but its value arguments.
pub(crate) struct Routine {
    pub(crate) parameters: Box<[Register]>,
    /// Of those parameters that an error should show.
    pub(crate) names: Arc<[Option<Arc<str>>]>,
    /// Absent while the body is being built.
    pub(crate) body: Option<Term>,
    pub(crate) facts: Facts,
}

#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) layout: Layout,
    pub(crate) hidden: Hidden,
    /// While set, nodes are added only to be looked at. They count as no use of their children, and
    /// the code of a lazy constant stays in view.
    pub(crate) is_outline: bool,
    nodes: IndexSet<Node, FxBuildHasher>,
    facts: Vec<Facts>,
    uses: Vec<u32>,
    links: IndexSet<(Frame, TrailId), FxBuildHasher>,
    trails: Vec<Trail>,
    routines: Vec<Routine>,
    /// While a routine is being built: how many are, and the first node and routine since.
    unsettled: Option<(usize, usize, usize)>,
}

impl Graph {
    pub(crate) fn new(layout: Layout) -> Self {
        Self { layout, trails: vec![Trail::default()], ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Adds a node as it is. [`Builder::build`] simplifies.
    pub(crate) fn add(&mut self, op: Op, children: &[Term], span: Option<Span>) -> Term {
        let (index, is_new) = self.nodes.insert_full(Node { op, children: children.into(), span });
        if is_new {
            self.facts.push(self.derive_facts(&self.nodes[index]));
            self.uses.push(0);
            let used = children.iter().filter(|_| !self.is_outline);
            used.for_each(|child| self.uses[child.node.0 as usize] += 1);
        }
        Term { node: NodeId(index as u32), trail: TrailId::default() }
    }

    /// The value must be permanent.
    pub(crate) fn literal(&mut self, value: Value) -> Term {
        debug_assert!(value.is_permanent());
        self.add(Op::Constant(value), &[], None)
    }

    pub(crate) fn read(&mut self, register: Register) -> Term {
        self.add(Op::Read(register), &[], None)
    }

    pub(crate) fn node(&self, term: Term) -> &Node {
        &self.nodes[term.node.0 as usize]
    }

    pub(crate) fn op(&self, term: Term) -> &Op {
        &self.node(term).op
    }

    pub(crate) fn form(&self, term: Term) -> (&Op, &[Term]) {
        (self.op(term), &self.node(term).children)
    }

    pub(crate) fn span(&self, term: Term) -> Option<Span> {
        self.node(term).span
    }

    pub(crate) fn site(&self, term: Term) -> Site {
        Site { span: self.span(term), trail: self.trail(term).clone() }
    }

    pub(crate) fn children(&self, term: Term) -> Vec<Term> {
        self.node(term).children.to_vec()
    }

    pub(crate) fn facts(&self, term: Term) -> &Facts {
        &self.facts[term.node.0 as usize]
    }

    pub(crate) fn facts_mut(&mut self, term: Term) -> &mut Facts {
        &mut self.facts[term.node.0 as usize]
    }

    pub(crate) fn constant(&self, term: Term) -> Option<Value> {
        self.facts(term).constant
    }

    pub(crate) fn truth(&self, term: Term) -> Option<bool> {
        self.constant(term)?.as_bool()
    }

    /// The unprimed variable that the term is.
    pub(crate) fn as_variable(&self, term: Term) -> Option<Register> {
        self.as_read(term).filter(|&read| self.layout.is_variable(read))
    }

    pub(crate) fn as_read(&self, term: Term) -> Option<Register> {
        match self.op(term) {
            Op::Read(register) => Some(*register),
            _ => None,
        }
    }

    /// The variable, primed or not, that `term = ...` could assign.
    pub(crate) fn assignable(&self, mut term: Term) -> Option<Register> {
        let mut is_primed = false;
        while let op @ (Op::Prime | Op::Mapped(_)) = self.op(term) {
            is_primed |= *op == Op::Prime;
            term = self.node(term).children[0];
        }
        let register = self.as_read(term).filter(|&read| read < self.layout.first_slot())?;
        let is_unprimed = self.layout.is_variable(register);
        Some(if is_primed && is_unprimed { self.layout.primed(register) } else { register })
    }

    /// Whether the term is a variable of some module, primed or not.
    pub(crate) fn is_variable(&self, term: Term) -> bool {
        self.assignable(term).is_some() || self.as_mapped(term).is_some()
    }

    /// Whether the term is a tuple of variables, and of such tuples.
    pub(crate) fn is_subscript(&self, term: Term) -> bool {
        let is_part = |&part: &Term| self.is_variable(part) || self.is_subscript(part);
        *self.op(term) == Op::Tuple && self.node(term).children.iter().all(is_part)
    }

    /// The register of an instantiated module's variable, if the term is one, primed or not.
    fn as_mapped(&self, term: Term) -> Option<Register> {
        match self.op(term) {
            Op::Mapped(mapping) => Some(mapping.register),
            Op::Prime => match self.op(self.node(term).children[0]) {
                Op::Mapped(mapping) => Some(self.layout.primed(mapping.register)),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether no routine is being built.
    pub(crate) fn is_settled(&self) -> bool {
        self.unsettled.is_none()
    }

    pub(crate) fn is_shared(&self, term: Term) -> bool {
        self.uses[term.node.0 as usize] > 1
    }

    /// The bound names that the term reads.
    pub(crate) fn slots(&self, term: Term) -> &[Register] {
        let inputs = &self.facts(term).inputs;
        &inputs[inputs.partition_point(|&input| input < self.layout.first_slot())..]
    }

    /// Whether the term reads a variable of some module, primed or not.
    pub(crate) fn reads_variable(&self, term: Term) -> bool {
        self.facts(term).has_mapped || self.slots(term).len() < self.facts(term).inputs.len()
    }

    pub(crate) fn reads_primed(&self, term: Term) -> bool {
        self.facts(term).inputs.iter().any(|&input| self.layout.unprimed(input).is_some())
    }

    pub(crate) fn trail(&self, term: Term) -> &Trail {
        &self.trails[term.trail.0 as usize]
    }

    /// The same expression, reached through one more frame.
    pub(crate) fn entered(&mut self, frame: Frame, term: Term) -> Term {
        let (index, is_new) = self.links.insert_full((frame.clone(), term.trail));
        if is_new {
            self.trails.push(self.trail(term).within(frame));
        }
        Term { node: term.node, trail: TrailId(index as u32 + 1) }
    }

    /// A part of `whole`, reached through the frames of both.
    pub(crate) fn inside(&mut self, whole: Term, part: Term) -> Term {
        let frames: Vec<_> = self.trail(whole).frames().cloned().collect();
        let innermost = frames.into_iter().rev().take(INHERITED_FRAMES);
        innermost.fold(part, |term, frame| self.entered(frame, term))
    }

    /// The children, each reached through the frames of `term` as well as its own.
    pub(crate) fn parts(&mut self, term: Term) -> Vec<Term> {
        self.children(term).into_iter().map(|part| self.inside(term, part)).collect()
    }

    pub(crate) fn routine(&self, id: RoutineId) -> &Routine {
        &self.routines[id.0 as usize]
    }

    pub(crate) fn body(&self, id: RoutineId) -> Term {
        self.routine(id).body.expect("the routine is closed")
    }

    /// Starts a routine that may read the bound names in `captured`.
    pub(crate) fn open_routine(
        &mut self,
        parameters: Box<[Register]>,
        names: Arc<[Option<Arc<str>>]>,
        captured: Vec<Register>,
    ) -> RoutineId {
        self.unsettled.get_or_insert((0, self.nodes.len(), self.routines.len())).0 += 1;
        let facts = Facts::provisional(captured);
        self.routines.push(Routine { parameters, names, body: None, facts });
        RoutineId(self.routines.len() as u32 - 1)
    }

    pub(crate) fn close_routine(&mut self, id: RoutineId, body: Term) {
        self.routines[id.0 as usize].body = Some(body);
        let (open, first_node, first_routine) = self.unsettled.take().expect("a routine is open");
        if open > 1 {
            self.unsettled = Some((open - 1, first_node, first_routine));
        } else {
            self.settle(first_node, first_routine);
        }
    }

    /// What a routine reads depends on its body, which calls it: iterate to a fixed point.
    fn settle(&mut self, first_node: usize, first_routine: usize) {
        loop {
            let mut changed = false;
            for index in first_routine..self.routines.len() {
                let routine = &self.routines[index];
                let body = self.facts(routine.body.expect("every routine is closed"));
                let facts = routine.facts.with_body(body, &routine.parameters);
                changed |= facts != routine.facts;
                self.routines[index].facts = facts;
            }
            if !changed {
                return;
            }
            for index in first_node..self.nodes.len() {
                if self.facts[index].constant.is_none() {
                    self.facts[index] = self.derive_facts(&self.nodes[index]);
                }
            }
        }
    }
}
