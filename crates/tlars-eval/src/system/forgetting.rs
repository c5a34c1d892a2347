//! Freeing the values that a search has made, and the codes that stand for them.
//!
//! Workers' caches go with the workers. What else can hold a code or a later value:
//!
//! - The store, with its ranks and notes, is rolled back.
//! - Columns, rows and fingerprints are replaced.
//! - The shared host and the parents change only in a sequential search, which never forgets.
//! - The compiler keeps constants and results. If it has been used, no value so far is freed.
//! - A listener to the search is told first, and must drop the codes and counts that it has noted.

#![allow(unsafe_code)]

use std::ops::Deref;
use std::sync::{Mutex, MutexGuard};

use tlars_operators::Effects;

use super::{Program, lock};
use crate::compile::Compiler;

/// The compiler, for what is evaluated beside the search, and what its use leaves free to forget.
pub(super) struct KeptCompiler {
    compiler: Mutex<Compiler>,
    /// What its machine held once the model was compiled.
    bytes: usize,
    forgetting: Mutex<Forgetting>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Forgetting {
    Forbidden,
    Allowed,
    /// The compiler may hold values that the store has not been told to keep.
    AllowedForCodesAlone,
}

impl KeptCompiler {
    pub(super) fn new(compiler: Compiler) -> Self {
        Self {
            bytes: compiler.machine.private_bytes(),
            compiler: Mutex::new(compiler),
            forgetting: Mutex::new(Forgetting::Forbidden),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn allows_forgetting(&self) -> bool {
        *lock(&self.forgetting) != Forgetting::Forbidden
    }

    pub(super) fn read(&self) -> impl Deref<Target = Compiler> {
        lock(&self.compiler)
    }

    /// For lowering or evaluating anything more.
    pub(super) fn for_work(&self) -> MutexGuard<'_, Compiler> {
        let mut forgetting = lock(&self.forgetting);
        if *forgetting == Forgetting::Allowed {
            *forgetting = Forgetting::AllowedForCodesAlone;
        }
        drop(forgetting);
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
        let mut forgetting = lock(&self.compiler.forgetting);
        if *forgetting == Forgetting::Forbidden
            && !self.effects.needs_one_worker()
            && self.can_be_repeated()
        {
            self.machines.store.keep_present_values();
            *forgetting = Forgetting::Allowed;
        }
    }

    pub(super) fn can_be_repeated(&self) -> bool {
        let may_write = self.settings.allow_io && self.effects.contains(Effects::FILE);
        !(may_write || self.effects.contains(Effects::TIME))
    }

    /// # Safety
    ///
    /// As for [`System::forget_codes`](tlars_check::System::forget_codes).
    pub(super) unsafe fn forget(&self) {
        let mut forgetting = lock(&self.compiler.forgetting);
        assert!(self.machines.footprints.is_empty(), "a worker still holds codes");
        match *forgetting {
            Forgetting::Forbidden => panic!("the program may not forget its codes"),
            Forgetting::Allowed => {}
            Forgetting::AllowedForCodesAlone => self.machines.store.keep_present_values(),
        }
        *forgetting = Forgetting::Allowed;
        // SAFETY: there is no worker, the compiler holds only values that are kept, and whoever
        // allowed forgetting vouches for all other values and threads.
        unsafe {
            self.machines.store.roll_back();
            self.layout.forget_codes();
            self.lookups.forget_answers();
        }
        tlars_memory::release_free_memory();
    }
}
