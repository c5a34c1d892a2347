//! Memory that goes back to the system as soon as it is dropped.
//!
//! An allocator may keep what is freed, and glibc's does so for ever larger blocks once it has
//! seen one freed. So large runs are mapped directly.

#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::ptr::NonNull;
use std::sync::atomic::AtomicU64;

use crate::reserve;

/// Zeroed words that never move. A run of a huge page or more begins at one.
#[derive(Debug)]
pub struct Pages(NonNull<[AtomicU64]>);

/// The same for a table that is written by one thread at a time. It prefers huge pages.
#[derive(Debug)]
pub struct Words(Pages);

// SAFETY: it owns its words, which are atomic.
unsafe impl Send for Pages {}
// SAFETY: as above.
unsafe impl Sync for Pages {}

impl Pages {
    pub fn zeroed(count: usize) -> Self {
        let pages = Self::allocate(count).or_else(|| reserve::retry(|| Self::allocate(count)));
        pages.unwrap_or_else(|| alloc::handle_alloc_error(layout(count)))
    }

    fn allocate(count: usize) -> Option<Self> {
        let start = match layout(count).size() {
            #[cfg(target_os = "linux")]
            bytes @ mapping::GRAIN.. => mapping::map(bytes),
            // SAFETY: the size is not zero.
            _ => unsafe { alloc::alloc_zeroed(layout(count)) },
        };
        Some(Self(NonNull::slice_from_raw_parts(NonNull::new(start)?.cast(), count)))
    }

    /// For an owner that keeps other things than atomic words here.
    #[inline]
    pub fn as_ptr(&self) -> *mut [AtomicU64] {
        self.0.as_ptr()
    }

    #[inline(always)]
    pub fn words(&self) -> &[AtomicU64] {
        // SAFETY: these words were zeroed, and live as long as `self`.
        unsafe { &*self.as_ptr() }
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        let (start, layout) = (self.as_ptr().cast(), layout(self.0.len()));
        match layout.size() {
            #[cfg(target_os = "linux")]
            // SAFETY: `allocate` mapped these bytes, and nothing borrows them any more.
            bytes @ mapping::GRAIN.. => unsafe { mapping::unmap(start, bytes) },
            // SAFETY: `allocate` got this pointer with this layout.
            _ => unsafe { alloc::dealloc(start, layout) },
        }
    }
}

impl Words {
    pub fn zeroed(count: usize) -> Self {
        Self::on(Pages::zeroed(count))
    }

    /// For a caller that can do without until the search has stopped, and so spares the reserve.
    pub fn try_zeroed(count: usize) -> Option<Self> {
        let pages = if reserve::was_refused() { None } else { Pages::allocate(count) };
        if pages.is_none() {
            reserve::note_refusal();
        }
        pages.map(Self::on)
    }

    /// Even a run that is shorter than a huge page can share one with its neighbours.
    fn on(pages: Pages) -> Self {
        #[cfg(target_os = "linux")]
        if let bytes @ mapping::GRAIN.. = size_of_val(pages.words()) {
            // SAFETY: this advice changes no byte of any page.
            unsafe { libc::madvise(pages.as_ptr().cast(), bytes, libc::MADV_HUGEPAGE) };
        }
        Self(pages)
    }

    #[inline]
    pub fn get(&self) -> &[u64] {
        // SAFETY: nothing else reaches these pages, so they change only through `get_mut`.
        unsafe { &*(self.0.as_ptr() as *const [u64]) }
    }

    #[inline]
    pub fn get_mut(&mut self) -> &mut [u64] {
        // SAFETY: as above.
        unsafe { &mut *(self.0.as_ptr() as *mut [u64]) }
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
