//! Address space that is held back, so that a process which runs out can still end in good order.
//!
//! The first *refusal* of memory releases the reserve and raises a flag, which stops a search as an
//! interrupt does. A thread that is refused even then is *stranded*: it can neither go on nor
//! unwind. All this concerns the whole process, so nothing happens until a binary asks for it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use memmap2::MmapMut;

/// The reserve for stopping is one part in this many of a limited address space, up to a most.
const STOPPING_SHARE: usize = 12;
const MOST_STOPPING_BYTES: usize = 256 << 20;
/// Enough for a thread with the usual stack, and a report without a trace.
const REPORT_BYTES: usize = 4 << 20;

static FOR_STOPPING: Reserve = Reserve(Mutex::new(None));
static FOR_REPORTING: Reserve = Reserve(Mutex::new(None));
static WAS_REFUSED: AtomicBool = AtomicBool::new(false);
static WHEN_STRANDED: OnceLock<fn() -> !> = OnceLock::new();

/// Sets the reserves aside. A stranded thread calls `when_stranded`, which must not allocate.
pub fn keep_reserves(when_stranded: fn() -> !) {
    WHEN_STRANDED.get_or_init(|| when_stranded);
    FOR_REPORTING.set(MmapMut::map_anon(REPORT_BYTES).ok());
    FOR_STOPPING.set(MmapMut::map_anon(stopping_bytes()).ok());
}

/// The address space that the reserves take.
pub fn reserved_bytes() -> usize {
    stopping_bytes() + REPORT_BYTES
}

/// Whether the process lives on its reserve, and should stop what it is doing.
pub fn was_refused() -> bool {
    WAS_REFUSED.load(Ordering::Relaxed)
}

/// Whether this much more could be mapped just now. If not, that counts as a refusal.
pub fn has_room_for(bytes: usize) -> bool {
    let has_room = crate::address_space().is_none() || MmapMut::map_anon(bytes.max(1)).is_ok();
    if !has_room {
        note_refusal();
    }
    has_room
}

/// Makes room to report that a thread is stranded.
pub fn release_last_reserve() {
    FOR_REPORTING.set(None);
}

/// Tries again what the system has refused. It fails only in a process that keeps no reserves.
#[cold]
#[inline(never)]
pub(crate) fn retry<T>(allocate: impl FnOnce() -> Option<T>) -> Option<T> {
    let when_stranded = WHEN_STRANDED.get()?;
    note_refusal();
    allocate().or_else(|| when_stranded())
}

#[cold]
pub(crate) fn note_refusal() {
    if WHEN_STRANDED.get().is_some() {
        WAS_REFUSED.store(true, Ordering::Relaxed);
        FOR_STOPPING.set(None);
    }
}

pub(crate) fn stopping_bytes() -> usize {
    (crate::address_space().unwrap_or(usize::MAX) / STOPPING_SHARE).min(MOST_STOPPING_BYTES)
}

/// It is never touched, so it takes no memory.
struct Reserve(Mutex<Option<MmapMut>>);

impl Reserve {
    /// Unmaps under the lock, so that a second thread does not retry before there is room.
    fn set(&self, mapping: Option<MmapMut>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = mapping;
    }
}
