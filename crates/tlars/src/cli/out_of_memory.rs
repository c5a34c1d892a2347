//! Ends the process with a message, rather than an abort, when a thread cannot get the memory that
//! it needs to go on. That thread may hold any lock, and can allocate nothing.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use tlars_run::exit;

use super::watchdog::exit_now;

const MESSAGE: &str = "error: the system refused more memory; \
    raise any limit set by `ulimit -v` or `ulimit -d`, or make the model smaller\n";
/// How long a stranded thread leaves it to another to end the process.
const PATIENCE: Duration = Duration::from_secs(5);

static IS_STRANDED: AtomicBool = AtomicBool::new(false);
static IS_WATCHED: AtomicBool = AtomicBool::new(false);

/// Call this first, before there is a second thread.
pub(super) fn prepare() {
    tlars_memory::keep_reserves(strand);
    tlars_memory::tune_malloc();
    #[cfg(unix)]
    catch_refused_stacks();
}

/// Whether some thread will never go on.
pub(super) fn is_stranded() -> bool {
    IS_STRANDED.load(Ordering::Relaxed)
}

/// From here on a watchdog looks at [`is_stranded`], and has more to report than one line.
pub(super) fn leave_to_watchdog() {
    IS_WATCHED.store(true, Ordering::Relaxed);
}

/// Says in one line that memory has run out.
pub(super) fn complain() {
    #[cfg(unix)]
    #[allow(unsafe_code)]
    // SAFETY: the call only reads the message. Unlike `io::stderr`, it takes no lock.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
    }
    #[cfg(not(unix))]
    let _ = std::io::Write::write_all(&mut std::io::stderr(), MESSAGE.as_bytes());
}

fn strand() -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    IS_STRANDED.store(true, Ordering::Relaxed);
    if IS_WATCHED.load(Ordering::Relaxed) {
        thread::sleep(PATIENCE);
    }
    if IS_ENDING.swap(true, Ordering::Relaxed) {
        thread::sleep(PATIENCE);
    } else {
        complain();
    }
    exit_now(exit::INCOMPLETE)
}

/// Stacks are mapped without the allocator. If that fails, `stacker` and the standard library
/// panic, and only the system's error in the message tells the cause.
#[cfg(unix)]
fn catch_refused_stacks() {
    let refusal = format!("(os error {})", libc::ENOMEM);
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match panic.payload().downcast_ref::<String>() {
        Some(message) if message.contains(&refusal) => strand(),
        _ => usual_hook(panic),
    }));
}
