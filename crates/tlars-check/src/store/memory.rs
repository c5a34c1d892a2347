//! Memory for hash tables, whose cost is mostly cache and TLB misses.

use std::alloc::{Layout, handle_alloc_error};

use memmap2::MmapMut;

/// Zeroed words. Large runs are mapped, so that they can use huge pages and go straight back
/// to the system when dropped.
#[derive(Debug)]
pub(super) enum Words {
    Heap(Box<[u64]>),
    Mapped(MmapMut),
}

const SMALLEST_MAPPING: usize = 64 << 10;

impl Words {
    pub(super) fn zeroed(count: usize) -> Self {
        let bytes = count * size_of::<u64>();
        if bytes < SMALLEST_MAPPING {
            return Self::Heap(vec![0; count].into());
        }
        let Ok(mapping) = MmapMut::map_anon(bytes) else {
            handle_alloc_error(Layout::array::<u64>(count).expect("a table's size fits a word"))
        };
        // Only advice: without huge pages the table is slower and still right.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::HugePage);
        Self::Mapped(mapping)
    }

    #[inline]
    pub(super) fn get(&self) -> &[u64] {
        match self {
            Self::Heap(words) => words,
            Self::Mapped(bytes) => bytemuck::cast_slice(bytes),
        }
    }

    #[inline]
    pub(super) fn get_mut(&mut self) -> &mut [u64] {
        match self {
            Self::Heap(words) => words,
            Self::Mapped(bytes) => bytemuck::cast_slice_mut(bytes),
        }
    }
}

/// Asks for huge pages behind as much of `items` as they can cover. Zeroed memory that is read
/// before it is written otherwise faults twice a page, and the second fault stops every thread.
#[allow(unsafe_code, unused_variables)]
pub fn prefer_huge_pages<T>(items: &[T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let range = items.as_ptr_range();
        let (start, end) =
            (range.start.addr().next_multiple_of(HUGE_PAGE), range.end.addr() & !(HUGE_PAGE - 1));
        if start < end {
            let address = range.start.with_addr(start).cast_mut().cast();
            // SAFETY: the pages lie within `items`, and this advice changes none of their bytes.
            unsafe { libc::madvise(address, end - start, libc::MADV_HUGEPAGE) };
        }
    }
}

/// Starts loading `item` into the processor's cache.
#[inline(always)]
#[allow(unsafe_code, unused_variables)]
pub fn prefetch<T>(item: &T) {
    let address = std::ptr::from_ref(item);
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
