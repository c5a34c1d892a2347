//! A compiled model as the transition system that the search explores.
//!
//! A state is one small code for each variable. Most of what the search asks is answered by
//! tables from codes to codes, so that for most states no value is ever looked at.

mod actions;
mod assemble;
mod atoms;
mod candidates;
mod checks;
mod columns;
mod explorer;
mod fault;
mod fingerprints;
mod footprint;
mod forgetting;
mod formulas;
mod frames;
mod inspect;
mod keys;
mod layout;
mod lookup;
mod machines;
mod missing_prime;
mod plan;
mod possible;
mod predicate;
mod proof;
mod rows;
mod safety;
mod state_codec;
mod tables;
mod temporal;
mod trace;

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tlars_check::{Code, Shape, System};
use tlars_operators::{Effects, Settings};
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
use self::forgetting::KeptCompiler;
use self::inspect::Afterwards;
use self::layout::StateLayout;
use self::lookup::SharedLookups;
use self::machines::Machines;
use self::possible::Possibility;
use self::proof::Proofs;
use self::safety::Safety;
use self::trace::Parents;
use crate::runtime::Edge;

/// A formula as a report names it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Label {
    pub name: Arc<str>,
    pub span: Span,
}

pub struct Program {
    settings: Settings,
    /// Of all that the search evaluates.
    effects: Effects,
    warnings: Vec<Diagnostic>,

    layout: StateLayout,
    machines: Machines,
    lookups: SharedLookups,
    parents: Parents,
    compiler: KeptCompiler,

    initial: Option<(Label, Edge)>,
    actions: Actions,
    safety: Safety,
    possibilities: Vec<Possibility>,
    temporal: Option<Temporal>,
    proofs: Proofs,
    afterwards: Afterwards,
}

impl Program {
    /// The names of the variables, in declaration order.
    pub fn variables(&self) -> &[Box<str>] {
        self.layout.variables()
    }

    /// The values of the variables.
    pub fn values(&self, state: &[Code]) -> Vec<Value> {
        self.layout.values(state)
    }

    /// How many values each variable has had so far.
    pub fn value_counts(&self) -> Vec<usize> {
        self.layout.code_counts().take(self.layout.width()).collect()
    }

    /// One of those, which are roughly in the order in which they were met.
    pub fn value_at(&self, variable: usize, index: usize) -> Value {
        self.layout.columns.value(variable, index as Code)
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
        self.safety.invariants.labels()
    }

    pub fn initial_properties(&self) -> &[Label] {
        self.safety.initial_properties.labels()
    }

    pub fn action_properties(&self) -> &[Label] {
        self.safety.action_properties.labels()
    }

    pub fn uses_symmetry(&self) -> bool {
        self.layout.keys.group.is_some()
    }

    pub fn store(&self) -> &Arc<Store> {
        &self.machines.store
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Whether there is an invariant, a property, a postcondition or a possibility.
    pub fn has_properties(&self) -> bool {
        self.safety.has_properties()
            || self.temporal.is_some()
            || !self.afterwards.postconditions.is_empty()
            || !self.possibilities.is_empty()
    }

    /// Whether nobody can tell in what order, or how often, the search evaluates anything.
    pub fn is_pure(&self) -> bool {
        self.effects.is_pure()
    }

    /// Of all that the search evaluates.
    pub fn effects(&self) -> Effects {
        self.effects
    }

    /// Whether a state always has the same successors and properties.
    pub fn is_repeatable(&self) -> bool {
        self.effects.is_repeatable()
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
            state_columns: self.layout.width(),
            key_columns: self.layout.keys.width(),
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
        self.layout.bytes()
            + self.machines.bytes()
            + self.lookups.bytes(&self.layout)
            + self.proofs.bytes()
            + self.compiler.bytes()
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
        self.layout.columns.save(out, memory)
    }

    fn restore_codes(&self, input: &mut dyn io::Read) -> io::Result<()> {
        self.layout.columns.restore(&self.machines.store, input)
    }

    fn knows_codes(&self, state: &[Code], key: &[Code]) -> bool {
        self.layout.knows_codes(state, key)
    }
}

/// What these locks guard is whole between any two steps, so a panic elsewhere leaves it usable.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
