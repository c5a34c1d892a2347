//! Invariants, constraints and safety properties, each split into conjuncts that read little.

use tlars_check::{Checked, Code};
use tlars_operators::Error;
use tlars_syntax::Span;
use tlars_value::Value;

use super::frames::{FrameId, FramesView};
use super::lookup::{LookupWorker, Lookups};
use super::predicate::Predicate;
use super::{Cause, Fault, Label, Labelled, Stage, Violation};
use crate::compile::Compiler;
use crate::ir::{Op, Term};

const MAX_PIECES: usize = 256;

/// What each state and step is held to as it is found.
pub(super) struct Safety {
    pub(super) invariants: Checks,
    pub(super) constraints: Checks,
    pub(super) initial_properties: Checks,
    pub(super) action_constraints: Checks,
    pub(super) action_properties: Checks,
}

pub(super) struct Checks {
    pieces: Vec<Piece>,
    pub(super) labels: Vec<Label>,
    /// What an error is said to be in.
    stage: fn(Label) -> Stage,
}

struct Piece {
    predicate: Predicate,
    label: usize,
    span: Option<Span>,
}

impl Safety {
    /// Whether a successor must be looked at before it is handed over.
    pub(super) fn looks_at_steps(&self) -> bool {
        let checks = [&self.constraints, &self.action_constraints, &self.action_properties];
        checks.iter().any(|it| !it.labels.is_empty())
    }

    #[inline(always)]
    pub(super) fn check_state(
        &self,
        evaluator: &mut LookupWorker,
        state: &[Code],
    ) -> Checked<Box<Fault>> {
        evaluator.about_states(|it| self.invariants.check(it, state, Cause::Invariant))
    }
}

impl Checks {
    pub(super) fn new(
        compiler: &mut Compiler,
        lookups: &mut Lookups,
        formulas: Vec<Labelled>,
        stage: fn(Label) -> Stage,
    ) -> Self {
        let mut checks = Self { pieces: Vec::new(), labels: Vec::new(), stage };
        for (label, term) in formulas {
            let mut allowance = MAX_PIECES;
            for piece in split(compiler, term, &mut allowance) {
                checks.pieces.push(Piece {
                    predicate: Predicate::new(compiler, lookups, piece),
                    label: checks.labels.len(),
                    span: compiler.graph.span(piece),
                });
            }
            checks.labels.push(label);
        }
        checks
    }

    /// The first piece that is false.
    #[inline(always)]
    fn first_false(
        &self,
        evaluator: &mut LookupWorker,
        frame: &[Code],
    ) -> Result<Option<&Piece>, Box<Fault>> {
        for piece in &self.pieces {
            let failed =
                |error| Fault::evaluation((self.stage)(self.labels[piece.label].clone()), error);
            if !piece.predicate.holds(evaluator, frame).map_err(failed)? {
                return Ok(Some(piece));
            }
        }
        Ok(None)
    }

    #[inline(always)]
    pub(super) fn check(
        &self,
        evaluator: &mut LookupWorker,
        frame: &[Code],
        violated: fn(Violation) -> Cause,
    ) -> Checked<Box<Fault>> {
        match self.first_false(evaluator, frame) {
            Ok(None) => Checked::Fine,
            Ok(Some(&Piece { label, span: conjunct, .. })) => {
                let property = self.labels[label].clone();
                Checked::Violated(Fault::new(violated(Violation { property, conjunct })))
            }
            Err(fault) => Checked::Failed(fault),
        }
    }

    /// Partitions the frames by whether all hold.
    #[inline]
    pub(super) fn test(
        &self,
        evaluator: &mut LookupWorker,
        frames: FramesView,
        ids: &mut [FrameId],
    ) -> Result<usize, Error> {
        let mut predicates = self.pieces.iter().map(|piece| &piece.predicate);
        predicates.try_fold(ids.len(), |live, it| it.test(evaluator, frames, &mut ids[..live]))
    }

    /// For constraints, which are often false.
    #[inline(always)]
    pub(super) fn hold(
        &self,
        evaluator: &mut LookupWorker,
        frame: &[Code],
    ) -> Result<bool, Box<Fault>> {
        Ok(self.first_false(evaluator, frame)?.is_none())
    }
}

/// The conjuncts in order, so that a violation can name the false one. A long conjunction, or an
/// unrolled `\A`, is split only if a part reads less than the whole.
fn split(compiler: &mut Compiler, term: Term, allowance: &mut usize) -> Vec<Term> {
    let graph = &compiler.graph;
    if graph.constant(term) == Some(Value::TRUE) {
        return Vec::new();
    }
    let (inputs, children) = (graph.facts(term).inputs.len(), graph.children(term));
    let is_written_out = *graph.op(term) == Op::And && children.len() <= 2 * inputs.max(4);
    let narrows = children.iter().any(|&child| graph.facts(child).inputs.len() < inputs);
    let is_worth_it = is_written_out
        || matches!(graph.op(term), Op::And | Op::Every) && narrows && children.len() <= 32;
    if !is_worth_it || children.len() > *allowance {
        return vec![term];
    }
    *allowance -= children.len();
    let parts = compiler.graph.parts(term).into_iter();
    parts.flat_map(|part| split(compiler, part, allowance)).collect()
}
