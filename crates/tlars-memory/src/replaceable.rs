//! A shared table that is read without a lock, and replaced while nobody reads it.

#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::ops::Deref;
use std::panic::RefUnwindSafe;

#[derive(Default)]
pub struct Replaceable<T>(UnsafeCell<T>);

// SAFETY: threads share only `&T`, but for `replace`, whose caller excludes them.
unsafe impl<T: Send + Sync> Sync for Replaceable<T> {}

impl<T: RefUnwindSafe> RefUnwindSafe for Replaceable<T> {}

impl<T> Replaceable<T> {
    pub fn new(content: T) -> Self {
        Self(UnsafeCell::new(content))
    }

    /// # Safety
    ///
    /// Nothing is borrowed from it, and no other thread uses it meanwhile.
    pub unsafe fn replace(&self, content: T) {
        // SAFETY: this is the caller's promise.
        drop(unsafe { self.0.get().replace(content) });
    }
}

impl<T> Deref for Replaceable<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the content changes only while nothing is borrowed from it.
        unsafe { &*self.0.get() }
    }
}
