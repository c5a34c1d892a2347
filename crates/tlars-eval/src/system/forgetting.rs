//! Freeing the values that a search has made, and the codes that stand for them.
//!
//! Workers' caches go with the workers. What else can hold a code or a later value:
//!
//! - The store, with its ranks and notes, is rolled back.
//! - The codebook is replaced.
//! - The shared host and the parents change only in a sequential search, which never forgets.
//! - The compiler keeps constants and results. If it has been used, no value so far is freed.
//! - A listener to the search is told first, and must drop the codes and counts that it has noted.

#![allow(unsafe_code)]

use std::ops::Deref;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard};

use tlars_operators::Effects;

use super::{Codebook, Program, lock};
use crate::compile::Compiler;

/// The compiler, for what is evaluated beside the search, and what its use leaves free to forget.
pub(super) struct KeptCompiler {
    compiler: Mutex<Compiler>,
    /// What its machine held once the model was compiled.
    pub(super) bytes: usize,
    allows_forgetting: AtomicBool,
    /// Whether it may hold values that the store has not been told to keep.
    has_worked: AtomicBool,
}

impl KeptCompiler {
    pub(super) fn new(compiler: Compiler) -> Self {
        let (bytes, compiler) = (compiler.machine.private_bytes(), Mutex::new(compiler));
        Self { compiler, bytes, allows_forgetting: false.into(), has_worked: false.into() }
    }

    pub(super) fn allows_forgetting(&self) -> bool {
        self.allows_forgetting.load(SeqCst)
    }

    pub(super) fn read(&self) -> impl Deref<Target = Compiler> {
        lock(&self.compiler)
    }

    /// For lowering or evaluating anything more.
    pub(super) fn for_work(&self) -> MutexGuard<'_, Compiler> {
        self.has_worked.store(true, SeqCst);
        lock(&self.compiler)
    }
}

impl Program {
    /// Lets a search free the values that are made from now on, unless the model is sequential,
    /// or cannot be evaluated twice with the same result and no harm.
    ///
    /// # Safety
    ///
    /// Wherever a search may forget, the caller holds no value that it has since got from the
    /// program or its store, and no other thread is using either. No worker or interpreter of the
    /// program that exists now is used again.
    pub unsafe fn allow_forgetting(&self) {
        let is_possible = !self.effects.needs_one_worker() && self.can_be_repeated();
        if is_possible && !self.compiler.allows_forgetting.swap(true, SeqCst) {
            self.compiler.has_worked.store(false, SeqCst);
            self.machines.store.keep_present_values();
        }
    }

    pub(super) fn can_be_repeated(&self) -> bool {
        let may_write = self.settings().allow_io && self.effects.contains(Effects::FILE);
        !(may_write || self.effects.contains(Effects::TIME))
    }

    /// # Safety
    ///
    /// As for [`System::forget_codes`](tlars_check::System::forget_codes).
    pub(super) unsafe fn forget(&self) {
        assert!(Arc::strong_count(&self.machines.weight) == 1, "a worker still holds codes");
        assert!(self.compiler.allows_forgetting(), "the program may not forget its codes");
        if self.compiler.has_worked.swap(false, SeqCst) {
            self.machines.store.keep_present_values();
        }
        let empty = Codebook::new(self.variables.len(), &self.keys, self.codes.rows.emptied());
        // SAFETY: there is no worker, the compiler holds only values that are kept, and whoever
        // allowed forgetting vouches for all other values and threads.
        unsafe {
            self.machines.store.roll_back();
            self.codes.replace(empty);
        }
        tlars_memory::release_free_memory();
    }
}
