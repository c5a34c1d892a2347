//! A formula about a state or a step, as a tree of lookups.
//!
//! A formula that reads many variables is as good as new in every state, but its parts read few.
//! So its Boolean structure is followed here, on codes, down to parts that tables can answer.

use tlars_check::Code;
use tlars_operators::Result;
use tlars_value::equal;

use super::frames::{FrameId, FramesView, partition};
use super::lookup::{Answer, Lookup, LookupWorker, Lookups};
use crate::compile::Compiler;
use crate::ir::{Op, Term};
use crate::runtime::Site;

/// A part that reads no more than this is not taken apart.
const NARROW_INPUTS: usize = 2;
const MOST_PARTS: usize = 600;

pub(super) enum Predicate {
    Constant(bool),
    Lookup(Lookup, Site),
    /// `x' = e`, where `e` may well be a lookup that an action has made already.
    Becomes {
        column: usize,
        value: Option<Lookup>,
        site: Site,
    },
    Not(Box<Predicate>),
    /// The first part that is `decisive` decides.
    Junction {
        decisive: bool,
        parts: Box<[Predicate]>,
    },
    If(Box<[Predicate; 3]>),
}

impl Predicate {
    pub(super) fn new(compiler: &mut Compiler, lookups: &mut Lookups, term: Term) -> Self {
        Builder { compiler, lookups, allowance: MOST_PARTS }.predicate(term)
    }

    #[inline(always)]
    pub(super) fn holds(&self, evaluator: &mut LookupWorker, frame: &[Code]) -> Result<bool> {
        match self {
            Self::Lookup(lookup, site) => {
                evaluator.holds(*lookup, frame).map_err(|error| site.locate(error))
            }
            _ => self.follow(evaluator, frame),
        }
    }

    /// Partitions the frames. Each is asked just what [`holds`](Self::holds) would ask it, but an
    /// error has no place.
    pub(super) fn test(
        &self,
        evaluator: &mut LookupWorker,
        frames: FramesView,
        ids: &mut [FrameId],
    ) -> Result<usize> {
        match self {
            _ if ids.is_empty() => Ok(0),
            Self::Constant(truth) => Ok(if *truth { ids.len() } else { 0 }),
            Self::Lookup(lookup, _) => evaluator.test(*lookup, frames, ids),
            Self::Becomes { column, value, .. } => {
                let primed = evaluator.machine.evaluator.layout.state_variables as usize + column;
                let expected = value.map(|it| evaluator.get_all(it, frames, ids)).transpose()?;
                let passed = partition(ids, |index, id| {
                    let expected = expected.map_or(frames.code(id, *column), |codes| codes[index]);
                    frames.code(id, primed) == expected
                });
                ids[passed..]
                    .iter()
                    .try_for_each(|&id| self.follow(evaluator, frames.get(id)).map(drop))?;
                Ok(passed)
            }
            Self::Not(inner) => {
                let passed = inner.test(evaluator, frames, ids)?;
                ids.reverse();
                Ok(ids.len() - passed)
            }
            Self::Junction { decisive: false, parts } => parts
                .iter()
                .try_fold(ids.len(), |live, part| part.test(evaluator, frames, &mut ids[..live])),
            Self::Junction { decisive: true, parts } => parts.iter().try_fold(0, |passed, part| {
                Ok(passed + part.test(evaluator, frames, &mut ids[passed..])?)
            }),
            Self::If(parts) => {
                let split = parts[0].test(evaluator, frames, ids)?;
                let then = parts[1].test(evaluator, frames, &mut ids[..split])?;
                let otherwise = parts[2].test(evaluator, frames, &mut ids[split..])?;
                ids[then..split + otherwise].reverse();
                Ok(then + otherwise)
            }
        }
    }

    fn follow(&self, evaluator: &mut LookupWorker, frame: &[Code]) -> Result<bool> {
        match self {
            Self::Constant(truth) => Ok(*truth),
            Self::Lookup(..) => self.holds(evaluator, frame),
            Self::Becomes { column, value, site } => {
                let actual =
                    frame[evaluator.machine.evaluator.layout.state_variables as usize + column];
                let expected = match value {
                    Some(value) => {
                        evaluator.get(*value, frame).map_err(|error| site.locate(error))?
                    }
                    None => frame[*column],
                };
                if actual == expected {
                    return Ok(true);
                }
                // They differ, but may be of kinds that it is an error to compare.
                let [actual, expected] =
                    [actual, expected].map(|code| evaluator.columns.value(*column, code));
                equal(actual, expected).map_err(|error| site.locate(error.into()))
            }
            Self::Not(inner) => Ok(!inner.holds(evaluator, frame)?),
            Self::Junction { decisive, parts } => {
                for part in parts {
                    if part.holds(evaluator, frame)? == *decisive {
                        return Ok(*decisive);
                    }
                }
                Ok(!decisive)
            }
            Self::If(parts) => {
                parts[if parts[0].holds(evaluator, frame)? { 1 } else { 2 }].holds(evaluator, frame)
            }
        }
    }
}

struct Builder<'a> {
    compiler: &'a mut Compiler,
    lookups: &'a mut Lookups,
    /// How many more parts may be made.
    allowance: usize,
}

impl Builder<'_> {
    fn predicate(&mut self, term: Term) -> Predicate {
        match self.compiler.graph.truth(term) {
            Some(truth) => Predicate::Constant(truth),
            None => self.taken_apart(term).unwrap_or_else(|| self.lookup(term)),
        }
    }

    fn lookup(&mut self, term: Term) -> Predicate {
        let lookup = self.lookups.add(self.compiler, term, Answer::Truth);
        Predicate::Lookup(lookup, self.compiler.graph.site(term))
    }

    fn taken_apart(&mut self, term: Term) -> Option<Predicate> {
        let graph = &mut self.compiler.graph;
        let is_narrow = graph.facts(term).inputs.len() <= NARROW_INPUTS;
        if !graph.facts(term).effects.is_pure() {
            return None;
        } else if *graph.op(term) == Op::Equal {
            return self.becomes(term);
        } else if is_narrow {
            return None;
        }
        self.allowance = self.allowance.checked_sub(graph.node(term).children.len().max(1))?;
        let parts = graph.parts(term);
        Some(match (graph.op(term), &parts[..]) {
            (Op::And | Op::Every, _) => self.junction(false, &parts),
            (Op::Or, _) => self.junction(true, &parts),
            (Op::Not, &[inner]) => Predicate::Not(Box::new(self.predicate(inner))),
            (Op::Implies, &[condition, result]) => Predicate::If(Box::new([
                self.predicate(condition),
                self.predicate(result),
                Predicate::Constant(true),
            ])),
            (Op::If, &[condition, then, otherwise]) => Predicate::If(Box::new(
                [condition, then, otherwise].map(|part| self.predicate(part)),
            )),
            (Op::Unchanged | Op::Changed(_) | Op::ActionOrStutter, _) => {
                let spelled_out = self.compiler.builder().spell_out_stuttering(term);
                let spelled_out = self.compiler.graph.inside(term, spelled_out);
                self.predicate(spelled_out)
            }
            (Op::Enabled, &[action]) => self.enabled(vec![action], term),
            _ => return None,
        })
    }

    /// Neighbours that read the same few variables are asked together.
    fn junction(&mut self, decisive: bool, parts: &[Term]) -> Predicate {
        let graph = &self.compiler.graph;
        let go_together = |a: &Term, b: &Term| {
            let inputs = &graph.facts(*a).inputs;
            inputs.len() <= NARROW_INPUTS && *inputs == graph.facts(*b).inputs
        };
        let runs: Vec<_> = parts.chunk_by(go_together).collect();
        let parts = runs.into_iter().map(|run| match *run {
            [part] => self.predicate(part),
            _ => {
                let together =
                    self.compiler.graph.add(if decisive { Op::Or } else { Op::And }, run, None);
                self.predicate(together)
            }
        });
        Predicate::Junction { decisive, parts: parts.collect() }
    }

    fn becomes(&mut self, equation: Term) -> Option<Predicate> {
        let graph = &self.compiler.graph;
        let [left, right] = graph.children(equation)[..] else { return None };
        let variable = graph.layout.unprimed(graph.as_read(left)?)?;
        let (column, site) = (variable.0 as usize, graph.site(equation));
        // Only a value that some action assigns is sure to be fit for a state.
        let value = match graph.as_read(right) {
            Some(read) if read == variable => None,
            _ => Some(self.lookups.known(right, Answer::Column(column))?),
        };
        Some(Predicate::Becomes { column, value, site })
    }

    /// `ENABLED` of a conjunction, whose first conjunct is last. Leading guards move out of it,
    /// and it distributes over a leading disjunction.
    fn enabled(&mut self, mut pending: Vec<Term>, whole: Term) -> Predicate {
        let mut parts = Vec::new();
        while let Some(first) = pending.pop() {
            let graph = &mut self.compiler.graph;
            let allowance = self.allowance.checked_sub(graph.node(first).children.len().max(1));
            self.allowance = allowance.unwrap_or(self.allowance);
            match (allowance, graph.op(first)) {
                (Some(_), _) if !graph.reads_primed(first) => parts.push(self.predicate(first)),
                (Some(_), Op::And) => pending.extend(graph.parts(first).into_iter().rev()),
                (Some(_), Op::Or) => {
                    let (rest, ways) = (std::mem::take(&mut pending), graph.parts(first));
                    let ways =
                        ways.iter().map(|&way| self.enabled([&rest[..], &[way]].concat(), whole));
                    parts.push(Predicate::Junction { decisive: true, parts: ways.collect() });
                }
                _ => {
                    let rest: Vec<_> = [first].into_iter().chain(pending.drain(..).rev()).collect();
                    let action = graph.add(Op::And, &rest, None);
                    let rest = graph.add(Op::Enabled, &[action], graph.span(whole));
                    parts.push(self.lookup(rest));
                }
            }
        }
        Predicate::Junction { decisive: false, parts: parts.into() }
    }
}
