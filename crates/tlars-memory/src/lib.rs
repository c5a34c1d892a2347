//! Memory for hash tables, whose cost is mostly cache and TLB misses, and what to do when the
//! system has no more to give.
//!
//! This crate is internal to tlars, and its API changes without notice.

mod allocator;
mod malloc;
mod pages;
mod process;
mod replaceable;
mod reserve;

use std::sync::atomic::AtomicU64;

pub use allocator::AllocatorWithReserve;
pub use malloc::{keep_less_free_memory, release_free_memory, tune_malloc};
pub use pages::{Pages, Words};
pub use process::{address_space, address_space_left, resident_bytes};
pub use replaceable::Replaceable;
pub use reserve::{has_room_for, keep_reserves, release_last_reserve, reserved_bytes, was_refused};

pub const HUGE_PAGE: usize = 2 << 20;

/// Pushes onto a vector that may fill much of memory. Where address space is limited, it grows by
/// steps that the reserve can cover, and maps little more than it holds.
#[inline]
pub fn push_sparingly<T>(items: &mut Vec<T>, item: T) {
    if items.len() == items.capacity() && address_space().is_some() {
        items.reserve_exact((items.len() / 32).max(1 << 10));
    }
    items.push(item);
}

/// Asks for huge pages behind as much of `items` as they can cover. Zeroed memory that is read
/// before it is written otherwise faults twice a page, and the second fault stops every thread.
#[allow(unsafe_code, unused_variables)]
pub fn prefer_huge_pages<T>(items: *const [T]) {
    #[cfg(target_os = "linux")]
    if let Some((address, bytes)) = whole_pages(items) {
        // SAFETY: this advice changes no byte of any page.
        unsafe { libc::madvise(address, bytes, libc::MADV_HUGEPAGE) };
    }
}

/// Returns memory to the system while other threads may still read it. Any word may become zero.
#[allow(unsafe_code, unused_variables)]
pub fn give_back(words: &[AtomicU64]) {
    #[cfg(target_os = "linux")]
    if let Some((address, bytes)) = whole_pages(words) {
        // SAFETY: the pages lie within `words`, which anyone may set to zero at any time.
        unsafe { libc::madvise(address, bytes, libc::MADV_DONTNEED) };
    }
}

#[cfg(target_os = "linux")]
fn whole_pages<T>(items: *const [T]) -> Option<(*mut libc::c_void, usize)> {
    let start = items.addr().next_multiple_of(HUGE_PAGE);
    let end = (items.addr() + items.len() * size_of::<T>()) & !(HUGE_PAGE - 1);
    (start < end).then(|| (items.with_addr(start).cast_mut().cast(), end - start))
}

/// Starts loading what is at `address` into the processor's cache.
#[inline(always)]
#[allow(unsafe_code, unused_variables, clippy::not_unsafe_ptr_arg_deref)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch neither faults nor changes any memory.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch neither faults nor changes any memory or register.
    unsafe {
        std::arch::asm!(
            "prfm pldl1keep, [{}]",
            in(reg) address,
            options(nostack, readonly, preserves_flags)
        );
    }
}
