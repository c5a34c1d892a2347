//! Running code once for each member of a set, and freeing what it leaves behind.
//!
//! A round may hand a value on by pushing it on the heap, or through the evaluator. A
//! [`Collector`] looks in both places before it frees anything. Bodies are `Fn`, so that they
//! cannot assign one to a variable of their caller's, and must not put one in a `Cell` either.

#![allow(unsafe_code)]

use std::cell::Cell;

use tlars_value::{Form, IS_POISONING, Mark, Value, View};

use crate::members::as_subset;
use crate::size::bounds;
use crate::{Context, Evaluator, Result};

/// How much garbage is worth freeing when that is all it takes, and when a fold's result must be
/// stored for good first.
const GARBAGE_BYTES: usize = if IS_POISONING { 0 } else { 1 << 18 };
const GARBAGE_BYTES_WORTH_STORING: usize = if IS_POISONING { 1 << 10 } else { 1 << 26 };

/// Going through one costs less than opening a cursor.
const SHORT_INTERVAL: i64 = 1 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Next,
    Stop,
}

impl Flow {
    #[inline(always)]
    pub fn stop_if(condition: bool) -> Self {
        if condition { Self::Stop } else { Self::Next }
    }

    #[inline(always)]
    pub fn until_stop<T>(
        items: impl IntoIterator<Item = T>,
        step: impl FnMut(T) -> Result<Self>,
    ) -> Result<Self> {
        let mut flows = items.into_iter().map(step);
        flows.find(|flow| !matches!(flow, Ok(Self::Next))).unwrap_or(Ok(Self::Next))
    }
}

/// Frees the scratch values of one loop, between its rounds.
struct Collector {
    mark: Mark,
    since: u64,
}

impl Collector {
    #[inline(always)]
    fn new<E: Evaluator>(context: &Context<E>) -> Self {
        Self { mark: context.heap.mark(), since: context.evaluator.now() }
    }

    /// # Safety
    ///
    /// Of what the loop has made, only what is pushed or with the evaluator is used again.
    #[inline(always)]
    unsafe fn collect_if_due<E: Evaluator>(&mut self, context: &mut Context<E>) -> Result<()> {
        if context.heap.bytes_since(self.mark) <= GARBAGE_BYTES {
            return Ok(());
        }
        // SAFETY: this is the caller's promise.
        self.mark = unsafe { collect(context, self.mark, self.since) };
        context.check_scratch()
    }
}

#[cold]
unsafe fn collect<E: Evaluator>(context: &mut Context<E>, mark: Mark, since: u64) -> Mark {
    let Context { heap, evaluator, .. } = context;
    if !heap.has_pushed_after(mark) && !evaluator.holds_scratch(heap, mark, since) {
        // SAFETY: those were the only two places, and inner loops release to later marks.
        unsafe { heap.release(mark) };
    }
    heap.mark()
}

impl<E: Evaluator> Context<E> {
    /// Runs `body` for each member in order. The result is `Stop` if the body stopped the loop.
    #[inline(always)]
    pub fn for_each(
        &mut self,
        set: Value,
        body: impl Fn(&mut Self, Value) -> Result<Flow>,
    ) -> Result<Flow> {
        // SAFETY: `body` has no place to keep a value but a cell, which `Evaluator` rules out.
        unsafe { self.for_each_mut(set, body) }
    }

    /// The first member that passes `test`.
    #[inline(always)]
    pub fn find(
        &mut self,
        set: Value,
        test: impl Fn(&mut Self, Value) -> Result<bool>,
    ) -> Result<Option<Value>> {
        let mut found = None;
        let body = |context: &mut Self, member| {
            found = test(context, member)?.then_some(member);
            Ok(Flow::stop_if(found.is_some()))
        };
        // SAFETY: nothing is freed after the round that stops the loop.
        unsafe { self.for_each_mut(set, body) }?;
        Ok(found)
    }

    /// Folds the members into a number.
    pub(crate) fn total(
        &mut self,
        set: Value,
        add: impl Fn(&mut Self, i128, Value) -> Result<i128>,
    ) -> Result<i128> {
        let total = Cell::new(0);
        self.for_each(set, |context, member| {
            total.set(add(context, total.get(), member)?);
            Ok(Flow::Next)
        })?;
        Ok(total.get())
    }

    /// [`for_each`](Self::for_each), for a body that changes its caller's variables.
    ///
    /// # Safety
    ///
    /// `body` puts no scratch value in them, unless it stops the loop or the evaluator holds it.
    #[inline(always)]
    pub unsafe fn for_each_mut(
        &mut self,
        set: Value,
        mut body: impl FnMut(&mut Self, Value) -> Result<Flow>,
    ) -> Result<Flow> {
        let Some(set) = set.as_set().or_else(|| set.known_contents()?.as_set()) else {
            // SAFETY: this is the caller's promise.
            return unsafe { self.for_each_lazy(set, &mut body) };
        };
        self.spend(set.len())?;
        let mut collector = Collector::new(self);
        for &member in set.elements() {
            if body(self, member)? == Flow::Stop {
                return Ok(Flow::Stop);
            }
            // SAFETY: this is the caller's promise.
            unsafe { collector.collect_if_due(self) }?;
        }
        Ok(Flow::Next)
    }

    #[inline(never)]
    unsafe fn for_each_lazy(
        &mut self,
        set: Value,
        body: &mut dyn FnMut(&mut Self, Value) -> Result<Flow>,
    ) -> Result<Flow> {
        if let View::Lazy(Form::Interval, ends) = set.view()
            && let (low, high) = bounds(ends)
            && high.saturating_sub(low) < SHORT_INTERVAL
        {
            let mut numbers = low..=high;
            let round = |context: &mut Self| {
                let Some(number) = numbers.next() else { return Ok(None) };
                context.spend(1)?;
                let member = context.heap.int(number);
                body(context, member).map(Some)
            };
            // SAFETY: this is the caller's promise.
            return unsafe { self.repeat(round) };
        }
        let mut members = self.members(set)?;
        // SAFETY: this is the caller's promise, and a cursor holds only what it was opened with.
        unsafe {
            self.repeat(|context| members.next(context)?.map(|it| body(context, it)).transpose())
        }
    }

    /// Runs `round` until it stops the loop or has no more to do.
    ///
    /// # Safety
    ///
    /// As for [`for_each_mut`](Self::for_each_mut).
    #[inline(always)]
    pub(crate) unsafe fn repeat(
        &mut self,
        mut round: impl FnMut(&mut Self) -> Result<Option<Flow>>,
    ) -> Result<Flow> {
        let mut collector = Collector::new(self);
        loop {
            match round(self)? {
                // SAFETY: this is the caller's promise.
                Some(Flow::Next) => unsafe { collector.collect_if_due(self) }?,
                last => return Ok(last.unwrap_or(Flow::Next)),
            }
        }
    }

    /// Goes through a set as `x' \in S` does in TLC, which takes the parts of a lazy union one
    /// after the other, so that a value in two of them is generated twice.
    ///
    /// # Safety
    ///
    /// As for [`for_each_mut`](Self::for_each_mut).
    pub unsafe fn for_each_with_repeats(
        &mut self,
        set: Value,
        body: &mut dyn FnMut(&mut Self, Value) -> Result<Flow>,
    ) -> Result<Flow> {
        // SAFETY: each of these loops only passes members on to `body`.
        unsafe {
            let View::Lazy(form, parts) = set.view() else { return self.for_each_mut(set, body) };
            self.check_stack()?;
            if form == Form::Union {
                return Flow::until_stop(parts, |&part| self.for_each_with_repeats(part, body));
            }
            let Some((base, criterion)) = as_subset(form, parts) else {
                return self.for_each_mut(set, body);
            };
            self.for_each_with_repeats(base, &mut |context, member| {
                if context.passes(criterion, member)? {
                    body(context, member)
                } else {
                    Ok(Flow::Next)
                }
            })
        }
    }

    /// Folds over the items that `next` gives, which are older than the fold or serve one round.
    ///
    /// A fold that builds a set or a sequence leaves a dead copy behind at each step, which would
    /// make its memory quadratic. So now and then the result so far is made permanent.
    pub(crate) fn fold(
        &mut self,
        mut result: Value,
        mut next: impl FnMut(&mut Self) -> Result<Option<Value>>,
        step: impl Fn(&mut Self, Value, Value) -> Result<Value>,
    ) -> Result<Value> {
        let mut collector = Collector::new(self);
        while let Some(item) = next(self)? {
            result = step(self, result, item)?;
            if result.is_permanent()
                || self.heap.bytes_since(collector.mark) > GARBAGE_BYTES_WORTH_STORING
            {
                result = self.heap.intern(result);
                // SAFETY: the result is permanent, and `step` keeps nothing.
                unsafe { collector.collect_if_due(self) }?;
            }
        }
        Ok(result)
    }
}
