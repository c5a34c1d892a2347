//! The signals that ask a run to stop.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

/// One request may come as several signals, such as to the process and to its group.
const SAME_REQUEST: Duration = Duration::from_secs(1);

/// Tells whether the user has asked twice.
#[derive(Default)]
pub(super) struct Insistence {
    pub(super) signal: Arc<AtomicBool>,
    first: Option<Instant>,
    is_seen: bool,
}

impl Insistence {
    /// Call this far more often than once a second.
    pub(super) fn poll(&mut self) {
        if self.signal.swap(false, Ordering::Relaxed) {
            self.is_seen |= self.first.get_or_insert_with(Instant::now).elapsed() >= SAME_REQUEST;
        }
    }

    pub(super) fn is_seen(&self) -> bool {
        self.is_seen
    }
}

/// Has each of them raise `flag` instead of ending the process.
pub(super) fn raise_on_stop(flag: &Arc<AtomicBool>) {
    for signal in of_terminal().chain([SIGTERM]) {
        let _ = signal_hook::flag::register(signal, flag.clone());
    }
}

/// `nohup`, and a script's `&`, shield a run from its terminal by having it ignore these.
#[cfg(unix)]
fn of_terminal() -> impl Iterator<Item = c_int> {
    [SIGINT, signal_hook::consts::SIGHUP].into_iter().filter(|&signal| !is_ignored(signal))
}

#[cfg(not(unix))]
fn of_terminal() -> impl Iterator<Item = c_int> {
    std::iter::once(SIGINT)
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeroes are a valid `sigaction`. Given no new action, the call only fills in the old.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
