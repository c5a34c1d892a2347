//! One worker's registers and caches.
//!
//! There are no call frames. Every variable, primed variable and bound name has a register,
//! and whoever binds one puts the old content back afterwards. Each binding gets a stamp from
//! a clock, so the greatest stamp among the registers that an expression reads names all their
//! contents at once. A *cell* holds an expression's last value with that stamp, which is how
//! `LET` definitions, arguments and loop invariants come to be evaluated once.

use std::sync::Arc;

use smallvec::SmallVec;
use tlars_value::{Heap, Mark, Store, Value};

use super::{Budget, Cache, Code, Host, Settings, Worth};
use crate::error::{Error, ErrorKind, Result};

pub(crate) const UNASSIGNED: Value = Value::placeholder(0);

/// Room left for the deepest expression between two checks of the stack.
const STACK_RESERVE: usize = 1 << 20;
/// Small enough to stay in the processor's first cache.
const SCRATCH_BYTES: usize = 16 << 10;
const MOST_SCRATCH_BYTES: usize = 1 << 30;
const MEMBERSHIP_ANSWERS: usize = 1 << 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Register(pub(crate) u32);

/// Which register is what: the variables, the primed variables, then the bound names.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Layout {
    /// The root module's variables, which come first.
    pub(crate) state_variables: u32,
    /// Those and the variables of instantiated modules, which `ENABLED` may assign.
    pub(crate) variables: u32,
}

impl Layout {
    pub(crate) fn primed(self, variable: Register) -> Register {
        Register(variable.0 + self.variables)
    }

    pub(crate) fn unprimed(self, register: Register) -> Option<Register> {
        let index = register.0.checked_sub(self.variables)?;
        (index < self.variables).then_some(Register(index))
    }

    pub(crate) fn is_variable(self, register: Register) -> bool {
        register.0 < self.variables
    }

    pub(crate) fn first_slot(self) -> Register {
        Register(2 * self.variables)
    }

    pub(crate) fn state(self) -> impl Iterator<Item = Register> {
        (0..self.state_variables).map(Register)
    }
}

/// What a machine must know of the code that it runs. Compiling only ever adds to it.
#[derive(Clone)]
pub(crate) struct Tables {
    pub(crate) layout: Layout,
    pub(crate) variable_names: Arc<[Box<str>]>,
    pub(crate) registers: usize,
    pub(crate) cells: usize,
    /// The key width and worth of each memo.
    pub(crate) memos: Vec<(usize, Worth)>,
    pub(crate) closures: Vec<Closure>,
}

/// The code of a lazy filter or function. The value holds the contents of `captured`.
#[derive(Clone)]
pub(crate) struct Closure {
    pub(crate) parameter: Register,
    pub(crate) captured: Box<[Register]>,
    pub(crate) body: Code,
}

#[derive(Clone, Copy)]
pub(crate) struct Stamped {
    pub(crate) value: Value,
    stamp: u64,
}

const EMPTY: Stamped = Stamped { value: UNASSIGNED, stamp: 0 };

pub(crate) struct Machine {
    pub(crate) heap: Heap,
    pub(crate) host: Host,
    pub(crate) layout: Layout,
    pub(crate) variable_names: Arc<[Box<str>]>,
    pub(crate) memos: Vec<Cache<u64>>,
    pub(crate) budget: Budget,
    /// Recent answers to whether a canonical value is in a permanent lazy set.
    pub(super) memberships: Box<[(Value, Value, bool)]>,
    /// The functions within recursive definitions whose points are being worked out.
    pub(super) being_listed: Vec<Value>,
    /// How many variables the state being built still lacks.
    pub(crate) unassigned: u32,
    /// Steps left. Only constant folding sets a limit.
    pub(crate) fuel: u64,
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

impl Machine {
    pub(crate) fn new(
        store: Arc<Store>,
        settings: &Settings,
        tables: &Tables,
        budget: Budget,
    ) -> Self {
        let mut machine = Self {
            heap: Heap::new(store),
            host: Host::new(settings.clone()),
            layout: tables.layout,
            variable_names: tables.variable_names.clone(),
            memos: Vec::new(),
            budget,
            memberships: vec![(UNASSIGNED, UNASSIGNED, false); MEMBERSHIP_ANSWERS].into(),
            being_listed: Vec::new(),
            unassigned: 0,
            fuel: u64::MAX,
            registers: Vec::new(),
            clock: 1,
            epoch: 1,
            cells: Vec::new(),
            call_time: 0,
            overwritten: Vec::new(),
            deferred: Vec::new(),
            closures: Vec::new(),
        };
        machine.catch_up(tables);
        machine
    }

    /// Makes room for the code compiled since the last call.
    pub(crate) fn catch_up(&mut self, tables: &Tables) {
        self.registers.resize(tables.registers, EMPTY);
        self.cells.resize(tables.cells, EMPTY);
        let new_memos = &tables.memos[self.memos.len()..];
        self.memos.extend(new_memos.iter().map(|&(width, worth)| Cache::new(width, 1, worth)));
        self.closures.extend(tables.closures[self.closures.len()..].iter().cloned().map(Arc::new));
    }

    /// Frees all scratch values. Call it only between evaluations.
    #[inline]
    pub(crate) fn reset(&mut self) {
        self.heap.reset();
        self.deferred.clear();
        self.epoch = self.tick();
    }

    /// Resets if that is due. Until then, cells stay valid from one evaluation to the next.
    #[inline]
    pub(crate) fn tidy(&mut self) {
        if self.heap.bytes_since(Mark::default()) > SCRATCH_BYTES || !self.deferred.is_empty() {
            self.reset();
        }
    }

    #[inline(always)]
    fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    #[inline(always)]
    pub(crate) fn now(&self) -> u64 {
        self.clock
    }

    #[inline(always)]
    pub(crate) fn peek(&self, register: Register) -> Value {
        self.registers[register.0 as usize].value
    }

    #[inline(always)]
    pub(crate) fn read(&self, register: Register) -> Result<Value> {
        let value = self.peek(register);
        if value.is_placeholder() { Err(self.unreadable(register, value)) } else { Ok(value) }
    }

    #[cold]
    fn unreadable(&self, register: Register, value: Value) -> Error {
        if let tlars_value::View::Placeholder(index @ 1..) = value.view() {
            let error = self.deferred.get(index as usize - 1).cloned();
            return error.unwrap_or_else(|| Error::new("an argument could not be evaluated"));
        }
        let (variable, prime) = self.layout.unprimed(register).map_or((register, ""), |v| (v, "'"));
        let name = &self.variable_names[variable.0 as usize];
        Error::of_kind(
            ErrorKind::Unassigned,
            format!("{name}{prime} is used before it has a value"),
        )
        .help(format!(
            "conjuncts are taken in order, so `{name}{prime} = ...` or `{name}{prime} \\in ...` \
             must come before any other use"
        ))
    }

    /// Sets a register, and returns what to [`restore`](Self::restore) it to.
    #[inline(always)]
    pub(crate) fn bind(&mut self, register: Register, value: Value) -> Stamped {
        let stamp = self.tick();
        std::mem::replace(&mut self.registers[register.0 as usize], Stamped { value, stamp })
    }

    #[inline(always)]
    pub(crate) fn save(&self, register: Register) -> Stamped {
        self.registers[register.0 as usize]
    }

    #[inline(always)]
    pub(crate) fn restore(&mut self, register: Register, saved: Stamped) {
        self.registers[register.0 as usize] = saved;
    }

    #[inline(always)]
    pub(crate) fn with<T>(
        &mut self,
        register: Register,
        value: Value,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let saved = self.bind(register, value);
        let result = body(self);
        self.restore(register, saved);
        result
    }

    #[inline]
    pub(crate) fn with_all<T>(
        &mut self,
        registers: &[Register],
        values: &[Value],
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut saved = SmallVec::<[Stamped; 4]>::new();
        for (&register, &value) in registers.iter().zip(values) {
            saved.push(self.bind(register, value));
        }
        let result = body(self);
        for (&register, &saved) in registers.iter().zip(&saved) {
            self.restore(register, saved);
        }
        result
    }

    /// Runs the body of a recursive operator.
    #[inline]
    pub(crate) fn call<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.check_depth()?;
        let outer = std::mem::replace(&mut self.call_time, self.clock + 1);
        let kept = self.overwritten.len();
        let result = body(self);
        while self.overwritten.len() > kept {
            let (cell, content) = self.overwritten.pop().expect("the length was just checked");
            self.cells[cell] = content;
        }
        self.call_time = outer;
        result
    }

    #[inline]
    pub(crate) fn check_depth(&mut self) -> Result<()> {
        if stacker::remaining_stack().is_some_and(|bytes| bytes < STACK_RESERVE) {
            return Err(Error::of_kind(ErrorKind::Exhausted, "the recursion is too deep")
                .help("check that every recursive call comes closer to a case that makes none"));
        }
        self.check_scratch()?;
        self.spend(4)
    }

    #[inline]
    pub(super) fn check_scratch(&self) -> Result<()> {
        if self.heap.bytes_since(Mark::default()) <= MOST_SCRATCH_BYTES {
            Ok(())
        } else {
            Err(out_of_scratch())
        }
    }

    #[inline(always)]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<()> {
        self.fuel = self.fuel.checked_sub(steps as u64).ok_or_else(out_of_fuel)?;
        Ok(())
    }

    /// The value in `cell` if none of `inputs` has been bound since, or else a new one.
    #[inline(always)]
    pub(crate) fn once(
        &mut self,
        cell: usize,
        inputs: &[Register],
        compute: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        let stamp =
            inputs.iter().fold(self.epoch, |stamp, &input| stamp.max(self.save(input).stamp));
        if self.cells[cell].stamp == stamp {
            return Ok(self.cells[cell].value);
        }
        let value = compute(self)?;
        let old = std::mem::replace(&mut self.cells[cell], Stamped { value, stamp });
        if old.stamp < self.call_time && self.call_time <= stamp {
            self.overwritten.push((cell, old));
        }
        Ok(value)
    }

    /// Frees what a loop that began at `since` has made after `mark`, unless a cell that
    /// outlives the loop holds some of it. Returns the mark to go on with.
    #[cold]
    pub(crate) fn collect(&mut self, mark: Mark, since: u64) -> Mark {
        let outlives = |cell: &&Stamped| (self.epoch..=since).contains(&cell.stamp);
        let cells = self.cells.iter().chain(self.overwritten.iter().map(|(_, cell)| cell));
        if !cells.filter(outlives).any(|cell| self.heap.is_after(mark, cell.value)) {
            self.heap.release(mark);
        }
        self.heap.mark()
    }

    /// Runs `body`, whose failure the caller has an answer to. Only exhaustion is passed on.
    #[inline]
    pub(crate) fn attempt<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Result<T>> {
        let start = self.heap.begin();
        let result = body(self);
        self.heap.abandon(start);
        match result {
            Err(error) if error.kind() == ErrorKind::Exhausted => Err(error),
            result => Ok(result),
        }
    }

    /// Evaluates an argument that may never be used, and then must not fail.
    #[inline]
    pub(crate) fn argument(&mut self, code: &Code) -> Result<Value> {
        Ok(self.attempt(|machine| code.value(machine))?.unwrap_or_else(|error| {
            self.deferred.push(error);
            Value::placeholder(self.deferred.len() as u32)
        }))
    }

    /// Runs the code of a lazy filter or function with these parts.
    pub(super) fn run_closure(&mut self, parts: &[Value], argument: Value) -> Result<Value> {
        let index = parts[1].as_int().expect("a closure's index follows its set");
        let closure = self.closures[index as usize].clone();
        self.call(|machine| {
            machine.with_all(&closure.captured, &parts[2..], |machine| {
                machine.with(closure.parameter, argument, |machine| closure.body.value(machine))
            })
        })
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
