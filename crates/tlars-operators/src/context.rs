//! Where the operators work, and what they ask of whoever evaluates expressions.

use std::sync::Arc;

use tlars_value::{Heap, Mark, Store, Value};

use crate::membership::RecentAnswers;
use crate::{Error, ErrorKind, Host, Result, Wanted};

/// Room left for the deepest expression between two checks of the stack.
const STACK_RESERVE: usize = 1 << 20;
const MOST_SCRATCH_BYTES: usize = 1 << 30;

/// Runs a specification's code on behalf of the operators.
///
/// # Safety
///
/// Loops free scratch values unless [`holds_scratch`](Self::holds_scratch) objects. So it must know
/// of every place in which the evaluator, or code that it runs in a loop, keeps one. That code
/// must not replace the heap, or abandon a value that was begun outside the loop.
#[allow(unsafe_code)]
pub unsafe trait Evaluator: Sized {
    type Lambda: Lambda<Self>;

    /// Runs the code of a lazy filter or function. `closure` is what the evaluator gave when the
    /// value was made.
    fn run_closure(context: &mut Context<Self>, closure: &[Value], point: Value) -> Result<Value>;

    /// A time for [`holds_scratch`](Self::holds_scratch).
    fn now(&self) -> u64;

    /// Whether a value that was made after `mark` is still needed by something that is older than
    /// the loop that began at `since`.
    fn holds_scratch(&self, heap: &Heap, mark: Mark, since: u64) -> bool;
}

/// An operator passed to a native one. Without parameters it is an unevaluated argument.
pub trait Lambda<E> {
    fn call(&self, context: &mut Context<E>, arguments: &[Value]) -> Result<Value>;

    fn holds(&self, context: &mut Context<E>, arguments: &[Value]) -> Result<bool> {
        let value = self.call(context, arguments)?;
        value.as_bool().ok_or_else(|| Error::expected(Wanted::Boolean, value))
    }
}

/// One thread's values and limits.
pub struct Context<E> {
    pub heap: Heap,
    pub host: Host,
    pub evaluator: E,
    /// The steps left.
    pub fuel: u64,
    /// Whoever lowers it must not show the error, which names the usual limit.
    pub most_scratch_bytes: usize,
    /// Set once the order of a symmetry's values has decided something. Until the evaluator has
    /// taken note and cleared it, no result may outlast the evaluation.
    pub has_tie: bool,
    /// Whether other threads may be given what a lazy value has been found to hold. Not if ties
    /// go unnoted here, and not there.
    pub shares_contents: bool,
    hidden_effects: u64,
    pub(crate) memberships: RecentAnswers,
    /// The functions within recursive definitions whose points are being worked out.
    pub(crate) being_listed: Vec<Value>,
}

impl<E: Evaluator> Context<E> {
    pub fn new(store: Arc<Store>, host: Host, evaluator: E) -> Self {
        Self {
            heap: Heap::new(store),
            host,
            evaluator,
            fuel: u64::MAX,
            most_scratch_bytes: MOST_SCRATCH_BYTES,
            has_tie: false,
            shares_contents: true,
            hidden_effects: 0,
            memberships: RecentAnswers::default(),
            being_listed: Vec::new(),
        }
    }

    /// The memory that it holds beside the store's and the evaluator's.
    pub fn private_bytes(&self) -> usize {
        self.heap.private_bytes() + self.memberships.bytes()
    }

    /// Notes an effect that the expression being evaluated does not show, because it came with
    /// a lazy value.
    #[inline]
    pub fn note_hidden_effect(&mut self) {
        self.hidden_effects += 1;
    }

    /// Runs `body`, and says whether a cache may keep its result. Every cache must ask.
    #[inline(always)]
    pub fn watching<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, bool)> {
        let (result, is_pure) = self.watching_effects(body)?;
        Ok((result, is_pure && !self.has_tie))
    }

    /// The same, for a cache that is emptied after an evaluation with a [tie](Self::has_tie).
    #[inline(always)]
    pub fn watching_effects<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, bool)> {
        let before = self.hidden_effects;
        let result = body(self)?;
        Ok((result, self.hidden_effects == before))
    }

    /// Runs `body`, whose failure the caller has an answer to. Only exhaustion is passed on.
    #[inline]
    pub fn attempt<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<Result<T>> {
        let start = self.heap.begin();
        let result = body(self);
        self.heap.abandon(start);
        match result {
            Err(error) if error.kind() == ErrorKind::Exhausted => Err(error),
            result => Ok(result),
        }
    }

    #[inline]
    pub fn check_depth(&mut self) -> Result<()> {
        self.check_stack()?;
        self.check_scratch()?;
        self.spend(4)
    }

    /// Every recursion into a lazy value asks this, since one can be millions of levels deep.
    #[inline]
    pub(crate) fn check_stack(&self) -> Result<()> {
        let is_short = stacker::remaining_stack().is_some_and(|bytes| bytes < STACK_RESERVE);
        if is_short { Err(too_deep()) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn check_scratch(&self) -> Result<()> {
        if self.heap.bytes_since(Mark::default()) <= self.most_scratch_bytes {
            Ok(())
        } else {
            Err(out_of_scratch())
        }
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.fuel = self.fuel.checked_sub(steps as u64).ok_or_else(out_of_fuel)?;
        Ok(())
    }

    /// Runs the code of the lazy filter or function with these parts.
    pub(crate) fn run_closure(&mut self, parts: &[Value], point: Value) -> Result<Value> {
        E::run_closure(self, &parts[1..], point)
    }
}

#[cold]
fn too_deep() -> Error {
    let help = "check that every recursive call comes closer to a case that makes none";
    let error = Error::of_kind(ErrorKind::Exhausted, "the recursion is too deep");
    match tlars_memory::address_space() {
        None => error.help(help),
        Some(_) => error.help(format!(
            "{help}; under `ulimit -v` or `ulimit -d`, fewer --workers or a higher limit may allow more depth"
        )),
    }
}

#[cold]
fn out_of_fuel() -> Error {
    Error::of_kind(ErrorKind::Exhausted, "the evaluation takes too many steps")
}

#[cold]
fn out_of_scratch() -> Error {
    Error::of_kind(
        ErrorKind::Exhausted,
        "the values made for this one evaluation take more than 1 GiB",
    )
    .help("look for a recursion that does not end, or use smaller constants")
}
