//! What the interpreter keeps, and how the operators on values call back into it.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tlars_model::{DefinitionId, InstanceId, Model};
use tlars_operators::{
    Context, Effects, Error, ErrorKind, Evaluator, Flow, Lambda, Native, Result,
};
use tlars_value::{Form, Heap, Mark, Value};

use crate::names::Term;

pub type Cx<'m> = Context<Memory<'m>>;

/// An operator with its scope and its states.
#[derive(Clone)]
pub struct Closure<'m>(Rc<ClosureFn<'m>>);

type ClosureFn<'m> = dyn Fn(&mut Cx<'m>, &[Value]) -> Result<Value> + 'm;

pub struct Memory<'m> {
    pub model: &'m Model,
    pub permitted: Effects,
    /// Present while an expression is tried without a state: whether it has asked for one.
    pub(crate) needs_state: Option<bool>,
    /// TLC evaluates a constant definition once. Absent if it is no constant in that instance.
    pub(crate) constants: FxHashMap<(DefinitionId, Vec<InstanceId>), Option<Value>>,
    /// Present while the explainer follows a name: each expression on the way.
    pub expanded: Option<Vec<Term<'m>>>,
    pub(crate) natives: FxHashMap<DefinitionId, Native<Self>>,
    /// The code of lazy values, by a number that is never used again.
    pub(crate) closures: FxHashMap<i64, Closure<'m>>,
    /// Counts what can change a value though the states are the same.
    pub(crate) effects: u64,
    /// Numbers closures and the uses of instances.
    pub(crate) serial: i64,
}

impl<'m> Memory<'m> {
    pub(crate) fn new(model: &'m Model) -> Self {
        Self {
            model,
            permitted: Effects::empty(),
            needs_state: None,
            constants: FxHashMap::default(),
            expanded: None,
            natives: FxHashMap::default(),
            closures: FxHashMap::default(),
            effects: 0,
            serial: 0,
        }
    }

    /// Forgets all that may refer to scratch values.
    pub(crate) fn forget_scratch(&mut self) {
        self.effects += 1;
        self.closures.clear();
        self.constants.retain(|_, value| value.is_none_or(Value::is_permanent));
    }

    /// Fails if an expression is being tried without a state. No operator puts that error off.
    pub(crate) fn require_state(&mut self) -> Result<()> {
        let Some(needs_state) = &mut self.needs_state else { return Ok(()) };
        *needs_state = true;
        Err(no_opinion("this is no constant"))
    }
}

impl<'m> Closure<'m> {
    pub(crate) fn new(run: impl Fn(&mut Cx<'m>, &[Value]) -> Result<Value> + 'm) -> Self {
        Self(Rc::new(run))
    }

    /// The lazy filter or function over `set` that runs this closure.
    pub(crate) fn into_lazy(self, cx: &mut Cx<'m>, form: Form, set: Value) -> Value {
        cx.evaluator.serial += 1;
        // The engine numbers its closures upwards, in the same store.
        let number = -cx.evaluator.serial;
        cx.evaluator.closures.insert(number, self);
        let number = cx.heap.int(number);
        cx.with_closure(form, set, [number])
    }
}

impl<'m> Lambda<Memory<'m>> for Closure<'m> {
    fn call(&self, cx: &mut Cx<'m>, arguments: &[Value]) -> Result<Value> {
        (self.0)(cx, arguments)
    }
}

#[allow(unsafe_code)]
// SAFETY: `holds_scratch` lets no loop free anything.
unsafe impl<'m> Evaluator for Memory<'m> {
    type Lambda = Closure<'m>;

    fn run_closure(cx: &mut Cx<'m>, parts: &[Value], point: Value) -> Result<Value> {
        let closure = parts[0].as_int().and_then(|number| cx.evaluator.closures.get(&number));
        let closure = closure.ok_or_else(|| no_opinion("a lazy value has outlived its code"))?;
        let closure = closure.clone();
        // Keeps the result out of the operators' own caches.
        cx.note_hidden_effect();
        closure.call(cx, &[point])
    }

    fn now(&self) -> u64 {
        0
    }

    /// Nothing is freed during an evaluation.
    fn holds_scratch(&self, _: &Heap, _: Mark, _: u64) -> bool {
        true
    }
}

/// The operators' loops, for bodies that keep values.
#[allow(unsafe_code)]
pub(crate) mod loops {
    use super::{Cx, Flow, Result, Value};

    type Body<'a, 'm> = &'a mut dyn FnMut(&mut Cx<'m>, Value) -> Result<Flow>;

    pub(crate) fn for_each<'m>(cx: &mut Cx<'m>, set: Value, body: Body<'_, 'm>) -> Result<Flow> {
        // SAFETY: this evaluator holds every value.
        unsafe { cx.for_each_mut(set, body) }
    }

    pub(crate) fn with_repeats<'m>(
        cx: &mut Cx<'m>,
        set: Value,
        body: Body<'_, 'm>,
    ) -> Result<Flow> {
        // SAFETY: this evaluator holds every value.
        unsafe { cx.for_each_with_repeats(set, body) }
    }
}

pub fn no_opinion(reason: impl Into<String>) -> Error {
    Error::of_kind(ErrorKind::Exhausted, reason)
}
