//! What the machines of all workers start from and share.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use tlars_operators::Host;
use tlars_value::Store;

use super::lock;
use crate::compile::Compiler;
use crate::runtime::{Budget, Engine, Machine, Tables, TieWatch};

pub(super) struct Machines {
    pub(super) store: Arc<Store>,
    pub(super) tables: Tables,
    /// The memory that workers hold beside their values and their budgeted caches. Each worker has
    /// a reference to it.
    pub(super) weight: Arc<AtomicUsize>,
    budget: Budget,
    host: Mutex<Host>,
}

impl Machines {
    /// For the code that has been compiled so far.
    pub(super) fn new(store: Arc<Store>, compiler: &Compiler) -> Self {
        Self {
            store,
            tables: compiler.tables.clone(),
            weight: Arc::default(),
            budget: compiler.machine.evaluator.budget.share(),
            host: Mutex::new(compiler.machine.host.clone()),
        }
    }

    pub(super) fn make(&self, ties: TieWatch) -> Machine {
        let mut engine = Engine::new(&self.tables, self.budget.share());
        engine.ties.watch = ties;
        Machine::new(self.store.clone(), self.host().clone(), engine)
    }

    /// What the specification has stored outside its state. A sequential search borrows it.
    pub(super) fn host(&self) -> MutexGuard<'_, Host> {
        lock(&self.host)
    }

    /// Their values, caches and buffers.
    pub(super) fn bytes(&self) -> usize {
        self.store.bytes() + self.budget.used() + self.weight.load(Relaxed)
    }
}
