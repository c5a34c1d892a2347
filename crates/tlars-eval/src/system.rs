//! A compiled model as the transition system that the search explores.
//!
//! A state is one small code for each variable. Most of what the search asks is answered by
//! tables from codes to codes, so that for most states no value is ever looked at.

mod actions;
mod assemble;
mod atoms;
mod candidates;
mod checks;
mod codebook;
mod columns;
mod explorer;
mod fault;
mod fingerprints;
mod forgetting;
mod formulas;
mod frames;
mod inspect;
mod keys;
mod lookup;
mod machines;
mod missing_prime;
mod plan;
mod possible;
mod predicate;
mod proof;
mod rows;
mod state_codec;
mod tables;
mod temporal;
mod trace;

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tlars_check::{Code, Shape, System};
use tlars_memory::Replaceable;
use tlars_operators::{Effects, Host, Settings};
use tlars_syntax::{Diagnostic, Span};
use tlars_value::{Store, Value};

pub use actions::Action;
pub use atoms::{Atom, Truth};
pub use explorer::Explorer;
pub use fault::{Cause, CompileError, Fault, Stage, Violation};
pub use missing_prime::MissingPrime;
pub use possible::{Seeker, Sighting, WalkSeeker};
pub use temporal::{FairnessCondition, Temporal};

use self::actions::Actions;
use self::checks::Safety;
use self::codebook::Codebook;
use self::forgetting::KeptCompiler;
use self::keys::Keys;
use self::lookup::Lookups;
use self::machines::Machines;
use self::possible::Possibility;
use self::proof::Proofs;
use self::trace::Parents;
use crate::ir::Term;
use crate::runtime::{Edge, Machine};

/// A formula as a report names it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Label {
    pub name: Arc<str>,
    pub span: Span,
}

type Labelled = (Label, Term);

pub struct Program {
    /// As it was before anything was evaluated.
    host: Host,
    /// Of all that the search evaluates.
    effects: Effects,
    warnings: Vec<Diagnostic>,

    variables: Box<[Box<str>]>,
    keys: Keys,
    codes: Replaceable<Codebook>,
    machines: Machines,
    lookups: Lookups,
    parents: Parents,
    compiler: KeptCompiler,

    initial: Option<(Label, Edge)>,
    actions: Actions,
    safety: Safety,
    possibilities: Vec<Possibility>,
    temporal: Option<Temporal>,
    proofs: Proofs,
    alias: Option<Term>,
    postconditions: Vec<Labelled>,
}

impl Program {
    /// The names of the variables, in declaration order.
    pub fn variables(&self) -> &[Box<str>] {
        &self.variables
    }

    /// The values of the variables.
    pub fn values(&self, state: &[Code]) -> Vec<Value> {
        state
            .iter()
            .enumerate()
            .map(|(column, &code)| self.codes.columns.value(column, code))
            .collect()
    }

    /// The state as a permanent record.
    fn record(&self, machine: &mut Machine, state: &[Code]) -> Value {
        let names = self.variables.iter().map(|name| machine.string(name));
        let points: Vec<_> = names.zip(self.values(state)).collect();
        let record = machine.heap.function(&points).expect("strings are comparable");
        machine.heap.intern(record)
    }

    /// How many values each variable has had so far.
    pub fn value_counts(&self) -> Vec<usize> {
        (0..self.variables.len()).map(|column| self.codes.columns.count(column)).collect()
    }

    /// The value that this code stands for. Codes are roughly in the order in which they were met.
    pub fn value_at(&self, variable: usize, index: usize) -> Value {
        self.codes.columns.value(variable, index as Code)
    }

    /// Indexed by `ActionId`.
    pub fn actions(&self) -> &[Action] {
        &self.actions.descriptions
    }

    /// The initial predicate, unless the model has only assumptions.
    pub fn initial_predicate(&self) -> Option<&Label> {
        self.initial.as_ref().map(|initial| &initial.0)
    }

    /// The properties that need a search for cycles, if there are any.
    pub fn temporal(&self) -> Option<&Temporal> {
        self.temporal.as_ref()
    }

    pub fn invariants(&self) -> &[Label] {
        &self.safety.invariants.labels
    }

    pub fn initial_properties(&self) -> &[Label] {
        &self.safety.initial_properties.labels
    }

    pub fn action_properties(&self) -> &[Label] {
        &self.safety.action_properties.labels
    }

    pub fn uses_symmetry(&self) -> bool {
        self.keys.group.is_some()
    }

    pub fn store(&self) -> &Arc<Store> {
        &self.machines.store
    }

    pub fn settings(&self) -> &Settings {
        &self.host.settings
    }

    /// For another evaluator of the model. It shares the record of what has been read.
    pub fn host(&self) -> &Host {
        &self.host
    }

    /// Whether there is an invariant, a property, a postcondition or a possibility.
    pub fn has_properties(&self) -> bool {
        let safety = [self.invariants(), self.initial_properties(), self.action_properties()];
        safety.iter().any(|labels| !labels.is_empty())
            || self.temporal.is_some()
            || !self.postconditions.is_empty()
            || !self.possibilities.is_empty()
    }

    /// Of all that the search evaluates.
    pub fn effects(&self) -> Effects {
        self.effects
    }

    /// Whether `TLCCache` may give another value than its expression has by now.
    pub fn caches_effects(&self) -> bool {
        !self.compiler.read().once_evaluated.is_empty()
    }

    /// What users should know about how the model is checked.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Warnings about what has been evaluated so far.
    pub fn slips(&self) -> Vec<Diagnostic> {
        self.compiler.read().slips.warnings()
    }
}

impl System for Program {
    type Fault = Box<Fault>;
    type Worker<'a> = Explorer<'a>;

    fn shape(&self) -> Shape {
        Shape {
            state_columns: self.variables.len(),
            key_columns: self.keys.width(),
            actions: self.actions().len(),
            sequential: self.effects.needs_one_worker(),
        }
    }

    fn worker(&self) -> Explorer<'_> {
        Explorer::new(self)
    }

    fn is_request_to_stop(&self, fault: &Box<Fault>) -> bool {
        matches!(fault.cause, Cause::Exit)
    }

    fn resident_bytes(&self) -> usize {
        self.codes.bytes() + self.machines.bytes() + self.proofs.bytes() + self.compiler.bytes
    }

    fn prints(&self) -> bool {
        self.effects.intersects(Effects::PRINT)
    }

    fn can_forget_codes(&self) -> bool {
        self.compiler.allows_forgetting()
    }

    #[allow(unsafe_code)]
    unsafe fn forget_codes(&self) {
        // SAFETY: this is the caller's promise.
        unsafe { self.forget() }
    }

    fn save_codes(&self, out: &mut dyn io::Write, memory: usize) -> io::Result<()> {
        self.codes.columns.save(out, memory)
    }

    fn restore_codes(&self, input: &mut dyn io::Read) -> io::Result<()> {
        self.codes.columns.restore(&self.machines.store, input)
    }

    fn knows_codes(&self, state: &[Code], key: &[Code]) -> bool {
        let mut codes = (0..).zip(state).chain(self.keys.columns().zip(key));
        codes.all(|(column, &code)| (code as usize) < self.codes.columns.count(column))
    }
}

/// What these locks guard is whole between any two steps, so a panic elsewhere leaves it usable.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
