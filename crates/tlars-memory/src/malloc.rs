//! Has glibc's allocator give back what is free, and reserve no more than a limit allows.
//! With another C library, nothing here has an effect.

/// Left alone, glibc raises this as far as 32 MB, and keeps smaller buffers once freed.
const SMALLEST_MAPPED_BUFFER: usize = 4 << 20;
/// A mapped buffer grows where it is, but one in the heap may have to be copied, and the reserve
/// must have room for the copy. So those stay near one part in this many of it.
const RESERVE_SHARE: usize = 16;
/// What each arena but the first reserves, however little it holds.
const ARENA_BYTES: usize = 64 << 20;
/// Arenas may reserve one part in this many of a limited address space.
const ARENA_SHARE: usize = 16;
/// It is glibc's own default.
const LEAST_FREE_BYTES: usize = 128 << 10;

enum MallocOption {
    SmallestMapping,
    FreeBytesOfArena,
    Arenas,
}

/// Returns to the system the pages that the allocator holds and nothing uses.
#[allow(unsafe_code)]
pub fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes the allocator's locks, and touches only what is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// This affects the whole process, so it is for a binary to call, before it starts a thread.
pub fn tune_malloc() {
    set(MallocOption::SmallestMapping, smallest_mapping());
    // This no longer follows by itself, and a heap that is trimmed too soon only grows again.
    keep_less_free_memory(usize::MAX);
    if let Some(space) = crate::address_space() {
        set(MallocOption::Arenas, 1 + space / ARENA_SHARE / ARENA_BYTES);
    }
}

/// Bounds what each thread keeps at the end of its heap, which [`release_free_memory`] does not
/// reach. This too affects the whole process.
pub fn keep_less_free_memory(bytes: usize) {
    set(MallocOption::FreeBytesOfArena, bytes.max(LEAST_FREE_BYTES).min(2 * smallest_mapping()));
}

fn smallest_mapping() -> usize {
    SMALLEST_MAPPED_BUFFER.min(crate::reserve::stopping_bytes() / RESERVE_SHARE)
}

#[allow(unsafe_code, unused_variables)]
fn set(parameter: MallocOption, value: usize) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        let parameter = match parameter {
            MallocOption::SmallestMapping => libc::M_MMAP_THRESHOLD,
            MallocOption::FreeBytesOfArena => libc::M_TRIM_THRESHOLD,
            MallocOption::Arenas => libc::M_ARENA_MAX,
        };
        // SAFETY: these parameters only steer later allocations, and any value is allowed.
        unsafe { libc::mallopt(parameter, value.try_into().unwrap_or(libc::c_int::MAX)) };
    }
}
