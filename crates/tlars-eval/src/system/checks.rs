//! Invariants, constraints and safety properties, each split into conjuncts that read little.

use tlars_check::{Checked, Code};
use tlars_operators::Error;
use tlars_syntax::Span;
use tlars_value::Value;

use super::frames::{FrameId, FramesView};
use super::lookup::{LookupWorker, Lookups};
use super::predicate::Predicate;
use super::{Cause, Fault, Label, Stage, Violation};
use crate::compile::Compiler;
use crate::ir::{Op, Term};

const MAX_PIECES: usize = 256;

#[derive(Default)]
pub(super) struct Checks {
    pieces: Vec<Piece>,
    labels: Vec<Label>,
}

struct Piece {
    predicate: Predicate,
    label: usize,
    span: Option<Span>,
}

impl Checks {
    pub(super) fn new(
        compiler: &mut Compiler,
        lookups: &mut Lookups,
        formulas: Vec<(Label, Term)>,
    ) -> Self {
        let mut checks = Self::default();
        for (label, term) in formulas {
            let mut allowance = MAX_PIECES;
            for piece in split(compiler, term, &mut allowance) {
                checks.pieces.push(Piece {
                    predicate: Predicate::new(compiler, lookups, piece),
                    label: checks.labels.len(),
                    span: compiler.graph.node(piece).span,
                });
            }
            checks.labels.push(label);
        }
        checks
    }

    pub(super) fn labels(&self) -> &[Label] {
        &self.labels
    }

    pub(super) fn is_declared(&self) -> bool {
        !self.labels.is_empty()
    }

    /// The first piece that is false or fails, with the error if it fails.
    #[inline(always)]
    fn first_unmet(
        &self,
        evaluator: &mut LookupWorker,
        frame: &[Code],
    ) -> Option<(&Piece, Option<Error>)> {
        for piece in &self.pieces {
            match piece.predicate.holds(evaluator, frame) {
                Ok(true) => {}
                unmet => return Some((piece, unmet.err())),
            }
        }
        None
    }

    #[inline(always)]
    pub(super) fn check(
        &self,
        evaluator: &mut LookupWorker,
        frame: &[Code],
        violated: fn(Violation) -> Cause,
        stage: fn(Label) -> Stage,
    ) -> Checked<Box<Fault>> {
        match self.first_unmet(evaluator, frame) {
            None => Checked::Fine,
            Some((piece, error)) => self.failure(piece, error, violated, stage),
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
    ) -> Result<bool, (Label, Error)> {
        match self.first_unmet(evaluator, frame) {
            Some((piece, Some(error))) => Err((self.labels[piece.label].clone(), error)),
            unmet => Ok(unmet.is_none()),
        }
    }

    #[cold]
    fn failure(
        &self,
        piece: &Piece,
        error: Option<Error>,
        violated: fn(Violation) -> Cause,
        stage: fn(Label) -> Stage,
    ) -> Checked<Box<Fault>> {
        let property = self.labels[piece.label].clone();
        match error {
            Some(error) => Checked::Failed(Fault::evaluation(stage(property), error)),
            None => Checked::Violated(Fault::new(violated(Violation {
                property,
                conjunct: piece.span,
            }))),
        }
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
    compiler
        .graph
        .parts(term)
        .into_iter()
        .flat_map(|part| split(compiler, part, allowance))
        .collect()
}
