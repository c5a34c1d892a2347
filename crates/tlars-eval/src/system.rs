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
mod lookup;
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
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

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
pub use possible::{Sighting, Sightings, WalkSeeker};
pub use temporal::{FairnessCondition, Temporal};

use self::actions::Actions;
use self::checks::Checks;
use self::columns::Columns;
use self::fingerprints::Fingerprints;
use self::footprint::Footprints;
use self::forgetting::Forgetting;
use self::keys::Keys;
use self::lookup::Lookups;
use self::possible::Possibility;
use self::proof::Proofs;
use self::rows::Rows;
use self::trace::Parents;
use crate::compile::Compiler;
use crate::ir::Term;
use crate::runtime::{Budget, Edge, Tables};

/// A formula as a report names it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Label {
    pub name: Arc<str>,
    pub span: Span,
}

pub struct Program {
    store: Arc<Store>,
    settings: Settings,
    tables: Tables,
    budget: Budget,
    /// What the compiler's machine held once the model was compiled.
    compiler_bytes: usize,
    footprints: Footprints,
    forgetting: Mutex<Forgetting>,
    columns: Replaceable<Columns>,
    lookups: Lookups,
    rows: Replaceable<Rows>,
    /// For the workers that look at renamed states, and note no ties.
    observers_rows: Replaceable<OnceLock<Rows>>,
    fingerprints: Replaceable<Fingerprints>,
    initial: Option<(Label, Edge)>,
    actions: Actions,
    invariants: Checks,
    constraints: Checks,
    initial_properties: Checks,
    action_constraints: Checks,
    action_properties: Checks,
    possibilities: Vec<Possibility>,
    keys: Keys,
    proofs: Proofs,
    temporal: Option<Temporal>,
    /// The `SPECIFICATION` and each `PROPERTY`, whole.
    temporal_formulas: Vec<Term>,
    alias: Option<Term>,
    postconditions: Vec<(Label, Term)>,
    /// Of all that the search evaluates.
    effects: Effects,
    warnings: Vec<Diagnostic>,
    /// What the specification has stored outside its state. A sequential search borrows it.
    host: Mutex<Host>,
    parents: Mutex<Parents>,
    /// Kept for what is evaluated after the search, by way of `compiler_for_work`.
    compiler: Mutex<Compiler>,
}

impl Program {
    /// The names of the variables, in declaration order.
    pub fn variables(&self) -> &[Box<str>] {
        &self.tables.variable_names[..self.width()]
    }

    /// The values of the variables.
    pub fn values(&self, state: &[Code]) -> Vec<Value> {
        state.iter().enumerate().map(|(column, &code)| self.columns.value(column, code)).collect()
    }

    /// How many values each variable has had so far.
    pub fn value_counts(&self) -> Vec<usize> {
        self.columns.counts_for_rows(self.width()).take(self.width()).collect()
    }

    /// One of those, which are roughly in the order in which they were met.
    pub fn value_at(&self, variable: usize, index: usize) -> Value {
        self.columns.value(variable, index as Code)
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
        self.invariants.labels()
    }

    pub fn initial_properties(&self) -> &[Label] {
        self.initial_properties.labels()
    }

    pub fn action_properties(&self) -> &[Label] {
        self.action_properties.labels()
    }

    pub fn uses_symmetry(&self) -> bool {
        self.keys.group.is_some()
    }

    pub fn store(&self) -> &Arc<Store> {
        &self.store
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Whether there is an invariant, a property, a postcondition or a possibility.
    pub fn has_properties(&self) -> bool {
        let safety = [&self.invariants, &self.initial_properties, &self.action_properties];
        safety.iter().any(|checks| checks.is_declared())
            || self.temporal.is_some()
            || !self.postconditions.is_empty()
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
        !lock(&self.compiler).once_evaluated.is_empty()
    }

    /// What users should know about how the model is checked.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Warnings about what has been evaluated so far.
    pub fn slips(&self) -> Vec<Diagnostic> {
        lock(&self.compiler).slips.warnings()
    }

    fn width(&self) -> usize {
        self.tables.layout.state_variables as usize
    }
}

impl System for Program {
    type Fault = Box<Fault>;
    type Worker<'a> = Explorer<'a>;

    fn shape(&self) -> Shape {
        Shape {
            state_columns: self.width(),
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
        let rows = std::iter::once(&*self.rows).chain(self.observers_rows.get());
        self.store.bytes()
            + self.columns.bytes()
            + rows.map(|it| it.bytes(self.columns.counts_for_rows(self.width()))).sum::<usize>()
            + self.fingerprints.bytes(&self.columns)
            + self.budget.used()
            + self.footprints.bytes()
            + self.proofs.bytes()
            + self.compiler_bytes
    }

    fn prints(&self) -> bool {
        self.effects.intersects(Effects::PRINT)
    }

    fn can_forget_codes(&self) -> bool {
        *lock(&self.forgetting) != Forgetting::Forbidden
    }

    #[allow(unsafe_code)]
    unsafe fn forget_codes(&self) {
        // SAFETY: this is the caller's promise.
        unsafe { self.forget() }
    }

    fn save_codes(&self, out: &mut dyn io::Write, memory: usize) -> io::Result<()> {
        self.columns.save(out, memory)
    }

    fn restore_codes(&self, input: &mut dyn io::Read) -> io::Result<()> {
        self.columns.restore(&self.store, input)
    }

    fn knows_codes(&self, state: &[Code], key: &[Code]) -> bool {
        let mut codes = (0..).zip(state).chain(self.keys.columns().zip(key));
        codes.all(|(column, &code)| self.columns.has(column, code))
    }
}

/// What these locks guard is whole between any two steps, so a panic elsewhere leaves it usable.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
