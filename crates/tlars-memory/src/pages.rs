//! Memory that goes back to the system as soon as it is dropped.
//!
//! An allocator may keep what is freed, and glibc's does so for ever larger blocks once it has
//! seen one freed. So large runs are mapped directly.

#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::ptr::NonNull;
use std::sync::atomic::AtomicU64;

/// Zeroed words that never move. A run of a huge page or more begins at one.
pub struct Pages {
    start: NonNull<AtomicU64>,
    count: usize,
}

// SAFETY: it owns its words, which are atomic.
unsafe impl Send for Pages {}
// SAFETY: as above.
unsafe impl Sync for Pages {}

impl Pages {
    pub fn zeroed(count: usize) -> Self {
        let layout = layout(count);
        let start = match layout.size() {
            #[cfg(target_os = "linux")]
            bytes @ mapping::GRAIN.. => {
                let map = || NonNull::new(mapping::map(bytes));
                map()
                    .or_else(|| crate::reserve::retry(map))
                    .map_or(std::ptr::null_mut(), NonNull::as_ptr)
            }
            // SAFETY: the size is not zero.
            _ => unsafe { alloc::alloc_zeroed(layout) },
        };
        let start = NonNull::new(start).unwrap_or_else(|| alloc::handle_alloc_error(layout));
        Self { start: start.cast(), count }
    }

    /// For an owner that keeps other things than atomic words here.
    #[inline]
    pub fn as_ptr(&self) -> *mut [AtomicU64] {
        std::ptr::slice_from_raw_parts_mut(self.start.as_ptr(), self.count)
    }

    #[inline(always)]
    pub fn words(&self) -> &[AtomicU64] {
        // SAFETY: these words were zeroed, and live as long as `self`.
        unsafe { &*self.as_ptr() }
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        let (start, layout) = (self.start.as_ptr().cast(), layout(self.count));
        match layout.size() {
            #[cfg(target_os = "linux")]
            // SAFETY: `zeroed` mapped these bytes, and nothing borrows them any more.
            bytes @ mapping::GRAIN.. => unsafe { mapping::unmap(start, bytes) },
            // SAFETY: `zeroed` allocated this pointer with this layout.
            _ => unsafe { alloc::dealloc(start, layout) },
        }
    }
}

fn layout(count: usize) -> Layout {
    Layout::array::<AtomicU64>(count.max(1)).expect("a run's size fits a word")
}

#[cfg(target_os = "linux")]
mod mapping {
    use std::ptr::null_mut;

    use crate::HUGE_PAGE;

    /// The smallest mapping, and a multiple of every size of ordinary page.
    pub(super) const GRAIN: usize = 64 << 10;

    /// Null if there is no memory.
    pub(super) fn map(bytes: usize) -> *mut u8 {
        let bytes = bytes.next_multiple_of(GRAIN);
        let slack = if bytes < HUGE_PAGE { 0 } else { HUGE_PAGE };
        let (access, kind) =
            (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: a new anonymous mapping disturbs no other memory.
        let whole = unsafe { libc::mmap(null_mut(), bytes + slack, access, kind, -1, 0) };
        if whole == libc::MAP_FAILED {
            return null_mut();
        } else if slack == 0 {
            return whole.cast();
        }
        // Mappings are placed downwards. The highest start adjoins the mapping before, so that the
        // two count as one against the system's limit.
        let after = whole.addr() % HUGE_PAGE;
        let before = slack - after;
        // SAFETY: both ends are whole pages of the new mapping, outside what is returned.
        unsafe {
            libc::munmap(whole, before);
            if after > 0 {
                libc::munmap(whole.byte_add(before + bytes), after);
            }
            whole.byte_add(before).cast()
        }
    }

    /// # Safety
    ///
    /// [`map`] gave `start` for this many bytes, which are not used again.
    pub(super) unsafe fn unmap(start: *mut u8, bytes: usize) {
        // SAFETY: this is the caller's promise.
        unsafe { libc::munmap(start.cast(), bytes.next_multiple_of(GRAIN)) };
    }
}
