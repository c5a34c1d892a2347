//! Running code once for each member of a set.

use tlars_value::{Form, Mark, Value, View};

use crate::members::as_subset;
use crate::{Context, Evaluator, Result};

/// A loop frees its scratch values whenever they come to this much.
const GARBAGE_BYTES: usize = 1 << 18;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    /// Go on. Nothing made in this round is needed any more.
    Next,
    /// Go on, and keep what was made in this round.
    Keep,
    Stop,
}

impl Flow {
    #[inline(always)]
    pub fn stop_if(condition: bool) -> Self {
        if condition { Self::Stop } else { Self::Next }
    }
}

pub(crate) struct LoopScratch {
    mark: Mark,
    since: u64,
}

impl LoopScratch {
    #[inline(always)]
    fn keep<E: Evaluator>(&mut self, context: &Context<E>) -> Result<()> {
        self.mark = context.heap.mark();
        context.check_scratch()
    }
    #[inline(always)]
    pub(crate) fn tidy<E: Evaluator>(&mut self, context: &mut Context<E>) {
        if context.heap.bytes_since(self.mark) > GARBAGE_BYTES {
            self.mark = context.collect(self.mark, self.since);
        }
    }
}

impl<E: Evaluator> Context<E> {
    #[inline(always)]
    pub(crate) fn loop_scratch(&self) -> LoopScratch {
        LoopScratch { mark: self.heap.mark(), since: self.evaluator.now() }
    }

    /// Runs `body` for each member in order. The result is `Stop` if the body stopped the loop.
    #[inline(always)]
    pub fn for_each(
        &mut self,
        set: Value,
        mut body: impl FnMut(&mut Self, Value) -> Result<Flow>,
    ) -> Result<Flow> {
        let Some(set) = set.as_set().or_else(|| self.known_contents(set)?.as_set()) else {
            return self.for_each_lazy(set, &mut body);
        };
        self.spend(set.len())?;
        let mut scratch = self.loop_scratch();
        for &member in set.elements() {
            match body(self, member)? {
                Flow::Next => scratch.tidy(self),
                Flow::Keep => scratch.keep(self)?,
                Flow::Stop => return Ok(Flow::Stop),
            }
        }
        Ok(Flow::Next)
    }

    #[inline(never)]
    fn for_each_lazy(
        &mut self,
        set: Value,
        body: &mut dyn FnMut(&mut Self, Value) -> Result<Flow>,
    ) -> Result<Flow> {
        let mut members = self.members(set)?;
        let mut scratch = self.loop_scratch();
        while let Some(member) = members.next(self)? {
            match body(self, member)? {
                Flow::Next => scratch.tidy(self),
                Flow::Keep => scratch.keep(self)?,
                Flow::Stop => return Ok(Flow::Stop),
            }
        }
        Ok(Flow::Next)
    }

    /// Goes through a set as `x' \in S` does in TLC, which takes the parts of a lazy union one
    /// after the other, so that a value in two of them is generated twice.
    pub fn for_each_with_repeats(
        &mut self,
        set: Value,
        body: &mut dyn FnMut(&mut Self, Value) -> Result<Flow>,
    ) -> Result<Flow> {
        let View::Lazy(form, parts) = set.view() else { return self.for_each(set, body) };
        self.check_stack()?;
        if form == Form::Union {
            for &part in parts {
                if self.for_each_with_repeats(part, body)? == Flow::Stop {
                    return Ok(Flow::Stop);
                }
            }
            return Ok(Flow::Next);
        }
        let Some((base, criterion)) = as_subset(form, parts) else {
            return self.for_each(set, body);
        };
        self.for_each_with_repeats(base, &mut |context, member| {
            if context.passes(criterion, member)? { body(context, member) } else { Ok(Flow::Next) }
        })
    }
}
