//! What the process has taken from the system, and what it may take.

use std::sync::OnceLock;

/// The bytes that `ulimit -v` and `ulimit -d` let the process map, beyond what it had when this was
/// first asked. What is mapped counts whether or not it is ever touched.
pub fn address_space() -> Option<usize> {
    static BYTES: OnceLock<Option<usize>> = OnceLock::new();
    *BYTES.get_or_init(address_space_left)
}

pub use system::{address_space_left, resident_bytes};

#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
mod system {
    use std::fs::File;
    use std::io::Read;

    /// Positions in /proc/self/statm.
    #[derive(Clone, Copy)]
    enum Measure {
        Mapped = 0,
        Resident = 1,
        Writable = 5,
    }

    /// What is left of [`address_space`](crate::address_space) just now.
    pub fn address_space_left() -> Option<usize> {
        let left = |(resource, measure)| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: the call only fills in `limit`.
            unsafe { libc::getrlimit(resource, &raw mut limit) };
            let limit = Some(limit.rlim_cur).filter(|&bytes| bytes != libc::RLIM_INFINITY)?;
            Some(usize::try_from(limit).ok()?.saturating_sub(bytes(measure).unwrap_or(0)))
        };
        let limits = [(libc::RLIMIT_AS, Measure::Mapped), (libc::RLIMIT_DATA, Measure::Writable)];
        limits.into_iter().filter_map(left).min()
    }

    /// The bytes that the process has in memory, where the system tells that cheaply.
    pub fn resident_bytes() -> Option<usize> {
        bytes(Measure::Resident)
    }

    /// Allocates nothing, since there may be nothing left.
    fn bytes(measure: Measure) -> Option<usize> {
        let mut line = [0; 160];
        let length = File::open("/proc/self/statm").ok()?.read(&mut line).ok()?;
        let mut fields = str::from_utf8(&line[..length]).ok()?.split_ascii_whitespace();
        let pages: usize = fields.nth(measure as usize)?.parse().ok()?;
        // SAFETY: the call only reads a constant of the system.
        let page_bytes = unsafe { libc::sysconf(libc::_SC_PAGESIZE) };
        pages.checked_mul(page_bytes.try_into().ok()?)
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn address_space_left() -> Option<usize> {
        None
    }

    pub fn resident_bytes() -> Option<usize> {
        None
    }
}
