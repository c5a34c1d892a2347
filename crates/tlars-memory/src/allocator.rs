//! The system's allocator, with the reserve to fall back on.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::{self, NonNull};

use crate::reserve;

/// For a binary that calls [`keep_reserves`](crate::keep_reserves).
pub struct AllocatorWithReserve;

// SAFETY: every block is the system allocator's. A call that fails changes nothing, so it may be
// repeated, and nothing here unwinds.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for AllocatorWithReserve {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        insist(move || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the same.
        insist(move || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller's contract is the same, and a failure leaves `block` as it was.
        insist(move || unsafe { System.realloc(block, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline(always)]
fn insist(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = NonNull::new(allocate());
    let block = block.or_else(|| reserve::retry(move || NonNull::new(allocate())));
    block.map_or(ptr::null_mut(), NonNull::as_ptr)
}
