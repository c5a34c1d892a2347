//! One worker's registers and caches.
//!
//! There are no call frames. Every variable, primed variable and bound name has a register,
//! and whoever binds one puts the old content back afterwards. Each binding gets a stamp from
//! a clock, so the greatest stamp among the registers that an expression reads names all their
//! contents at once. A *cell* holds an expression's last value with that stamp, which is how
//! `LET` definitions, arguments and loop invariants come to be evaluated once.

#![allow(unsafe_code)]

use std::sync::Arc;

use smallvec::SmallVec;
use tlars_operators::{Context, Error, Evaluator, Flow, Result};
use tlars_value::{Form, Heap, IS_POISONING, Mark, Value, View};

use super::{Budget, Cache, Compiled, Lambda, Layout, Register, Savings, Ties, Variable};

pub(crate) const UNASSIGNED: Value = Value::placeholder(0);

/// Small enough to stay in the processor's first cache.
const SCRATCH_BYTES: usize = if IS_POISONING { 0 } else { 16 << 10 };

pub(crate) type Machine = Context<Engine>;
pub(crate) type Native = tlars_operators::Native<Engine>;

/// What a machine must know of the code that it runs. Compiling only ever adds to it.
#[derive(Clone, Default)]
pub(crate) struct Tables {
    pub(crate) layout: Layout,
    pub(crate) variable_names: Arc<[Box<str>]>,
    pub(crate) registers: usize,
    pub(crate) cells: usize,
    /// The key width and savings of each memo.
    pub(crate) memos: Vec<(usize, Savings)>,
    pub(crate) closures: Vec<Closure>,
}

/// The code of a lazy filter or function. The value holds the contents of `captured`.
#[derive(Clone)]
pub(crate) struct Closure {
    pub(crate) parameter: Register,
    pub(crate) captured: Box<[Register]>,
    pub(crate) body: Compiled,
    pub(crate) is_pure: bool,
}

/// Whether a lazy filter or function is within the value.
pub(crate) fn holds_closure(value: Value) -> bool {
    let any = |parts: &[Value]| tlars_value::descend(|| parts.iter().copied().any(holds_closure));
    match value.view() {
        _ if !value.is_lazy() => false,
        View::Lazy(Form::Filter | Form::Function, _) => true,
        View::Lazy(_, parts) => any(parts),
        View::Set(set) => any(&set),
        View::Function(function) => any(function.values()),
        _ => false,
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Stamped {
    pub(crate) value: Value,
    stamp: u64,
}

const EMPTY: Stamped = Stamped { value: UNASSIGNED, stamp: 0 };

/// The part of a machine that only compiled code needs.
#[derive(Default)]
pub(crate) struct Engine {
    pub(crate) layout: Layout,
    pub(crate) variable_names: Arc<[Box<str>]>,
    pub(crate) memos: Vec<Cache<Value>>,
    pub(crate) budget: Budget,
    /// How many variables the state being built still lacks.
    pub(crate) unassigned: u32,
    pub(crate) ties: Ties,
    registers: Vec<Stamped>,
    clock: u64,
    /// The time of the last reset, before which no cell is valid.
    epoch: u64,
    cells: Vec<Stamped>,
    /// When the innermost recursive call began, or zero outside any.
    call_time: u64,
    /// Cells that a recursive call has overwritten and its caller still needs.
    overwritten: Vec<(usize, Stamped)>,
    /// Errors of arguments that were evaluated early, to be raised if they are read.
    deferred: Vec<Error>,
    closures: Vec<Arc<Closure>>,
}

impl Engine {
    pub(crate) fn new(tables: &Tables, budget: Budget) -> Self {
        let (layout, variable_names) = (tables.layout, tables.variable_names.clone());
        let mut engine =
            Self { layout, variable_names, budget, clock: 1, epoch: 1, ..Self::default() };
        engine.catch_up(tables);
        engine
    }

    /// Makes room for the code compiled since the last call.
    pub(crate) fn catch_up(&mut self, tables: &Tables) {
        self.registers.resize(tables.registers, EMPTY);
        self.cells.resize(tables.cells, EMPTY);
        let new_memos = &tables.memos[self.memos.len()..];
        self.memos.extend(new_memos.iter().map(|&(width, savings)| Cache::new(width, savings)));
        self.closures.extend(tables.closures[self.closures.len()..].iter().cloned().map(Arc::new));
    }

    #[inline(always)]
    fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    /// Sets a register, and returns what it held.
    #[inline(always)]
    pub(crate) fn bind(&mut self, register: Register, value: Value) -> Stamped {
        let stamp = self.tick();
        std::mem::replace(self.register(register), Stamped { value, stamp })
    }

    #[inline(always)]
    fn register(&mut self, register: Register) -> &mut Stamped {
        &mut self.registers[register.0 as usize]
    }

    #[cold]
    fn unreadable(&self, register: Register, value: Value) -> Error {
        if let View::Placeholder(index @ 1..) = value.view() {
            let error = self.deferred.get(index as usize - 1).cloned();
            return error.unwrap_or_else(|| Error::new("an argument could not be evaluated"));
        }
        let (variable, prime) = self.layout.unprimed(register).map_or((register, ""), |v| (v, "'"));
        Error::unassigned(&format!("{}{prime}", self.variable_names[variable.0 as usize]))
    }
}

// SAFETY: between the rounds of a loop, registers hold what they held before it or are about to be
// bound, memos hold permanent values, and `holds_scratch` looks at the cells.
unsafe impl Evaluator for Engine {
    type Lambda = Lambda;

    /// The closure is an index into the table, then the contents of the captured registers.
    fn run_closure(machine: &mut Machine, parts: &[Value], point: Value) -> Result<Value> {
        let index = parts[0].as_int().expect("a closure starts with its index");
        let closure = machine.evaluator.closures[index as usize].clone();
        if !closure.is_pure {
            machine.note_hidden_effect();
        }
        machine.call(|machine| {
            machine.with_all(&closure.captured, &parts[1..], |machine| {
                machine.with(closure.parameter, point, |machine| closure.body.value(machine))
            })
        })
    }

    #[inline(always)]
    fn now(&self) -> u64 {
        self.clock
    }

    fn holds_scratch(&self, heap: &Heap, mark: Mark, since: u64) -> bool {
        let outlives = |cell: &&Stamped| (self.epoch..=since).contains(&cell.stamp);
        let cells = self.cells.iter().chain(self.overwritten.iter().map(|(_, cell)| cell));
        cells.filter(outlives).any(|cell| heap.is_after(mark, cell.value))
    }
}

/// What compiled code does with a machine's registers and cells.
#[easy_ext::ext(Registers)]
pub(crate) impl Machine {
    /// Empties the cells, so that nothing is kept from earlier evaluations.
    #[inline]
    fn forget(&mut self) {
        self.evaluator.epoch = self.evaluator.tick();
    }

    /// Frees all scratch values if that is due. Until then, cells stay valid from one evaluation
    /// to the next.
    ///
    /// # Safety
    ///
    /// No evaluation is under way, and the results of earlier ones are permanent or not used again.
    #[inline]
    unsafe fn tidy(&mut self) {
        let is_full = self.heap.bytes_since(Mark::default()) > SCRATCH_BYTES;
        if is_full || !self.evaluator.deferred.is_empty() {
            self.forget();
            self.evaluator.deferred.clear();
            // SAFETY: the cells are empty, and the caller vouches for the rest.
            unsafe { self.heap.reset() };
        }
    }

    /// What the register holds, which may be a placeholder.
    #[inline(always)]
    fn peek(&self, register: Register) -> Value {
        self.evaluator.registers[register.0 as usize].value
    }

    #[inline(always)]
    fn read(&self, register: Register) -> Result<Value> {
        let value = self.peek(register);
        if value.is_placeholder() {
            Err(self.evaluator.unreadable(register, value))
        } else {
            Ok(value)
        }
    }

    /// Runs `body`, which may bind the register as often as it likes.
    #[inline(always)]
    fn restoring<T>(&mut self, register: Register, body: impl FnOnce(&mut Self) -> T) -> T {
        let saved = *self.evaluator.register(register);
        let result = body(self);
        *self.evaluator.register(register) = saved;
        result
    }

    /// One round of a loop, within [`restoring`](Self::restoring).
    #[inline(always)]
    fn round<T>(
        &mut self,
        variable: &Variable,
        member: Value,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.evaluator.bind(variable.register, member);
        body(self).map_err(|error| error.with_binding(&variable.name, member))
    }

    #[inline(always)]
    fn for_each_bound(
        &mut self,
        variable: &Variable,
        set: Value,
        body: impl Fn(&mut Self, Value) -> Result<Flow>,
    ) -> Result<Flow> {
        self.restoring(variable.register, |machine| {
            machine.for_each(set, |machine, member| {
                machine.round(variable, member, |machine| body(machine, member))
            })
        })
    }

    #[inline(always)]
    fn with<T>(
        &mut self,
        register: Register,
        value: Value,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let saved = self.evaluator.bind(register, value);
        let result = body(self);
        *self.evaluator.register(register) = saved;
        result
    }

    #[inline]
    fn with_all<T>(
        &mut self,
        registers: &[Register],
        values: &[Value],
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut saved = SmallVec::<[Stamped; 4]>::new();
        for (&register, &value) in registers.iter().zip(values) {
            saved.push(self.evaluator.bind(register, value));
        }
        let result = body(self);
        for (&register, &saved) in registers.iter().zip(&saved) {
            *self.evaluator.register(register) = saved;
        }
        result
    }

    /// Runs the body of a recursive operator.
    #[inline]
    fn call<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.check_depth()?;
        let engine = &mut self.evaluator;
        let outer = std::mem::replace(&mut engine.call_time, engine.clock + 1);
        let kept = engine.overwritten.len();
        let result = body(self);
        let engine = &mut self.evaluator;
        while engine.overwritten.len() > kept {
            let (cell, content) = engine.overwritten.pop().expect("the length was just checked");
            engine.cells[cell] = content;
        }
        engine.call_time = outer;
        result
    }

    /// The value in `cell` if none of `inputs` has been bound since, or else a new one.
    /// `compute` also says whether its value may be kept.
    #[inline(always)]
    fn once(
        &mut self,
        cell: usize,
        inputs: &[Register],
        compute: impl FnOnce(&mut Self) -> Result<(Value, bool)>,
    ) -> Result<Value> {
        let engine = &self.evaluator;
        let stamps = inputs.iter().map(|input| engine.registers[input.0 as usize].stamp);
        let stamp = stamps.fold(engine.epoch, u64::max);
        if engine.cells[cell].stamp == stamp {
            return Ok(engine.cells[cell].value);
        }
        let (value, may_keep) = compute(self)?;
        if may_keep {
            let engine = &mut self.evaluator;
            let old = std::mem::replace(&mut engine.cells[cell], Stamped { value, stamp });
            if old.stamp < engine.call_time && engine.call_time <= stamp {
                engine.overwritten.push((cell, old));
            }
        }
        Ok(value)
    }

    /// Evaluates an argument that may never be used, and then must not fail.
    #[inline]
    fn argument(&mut self, code: &Compiled) -> Result<Value> {
        Ok(self.attempt(|machine| code.value(machine))?.unwrap_or_else(|error| {
            self.evaluator.deferred.push(error);
            Value::placeholder(self.evaluator.deferred.len() as u32)
        }))
    }
}
