//! The signals that ask a run to stop.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};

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
