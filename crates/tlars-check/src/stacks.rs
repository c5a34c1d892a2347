//! How deep the stacks are on which a specification is evaluated.
//!
//! A stack is address space rather than memory: only the pages that a recursion reaches are ever
//! touched. So stacks are generous, unless address space itself is limited.

use tlars_memory::address_space;

const MOST_STACK_BYTES: usize = 256 << 20;
const LEAST_STACK_BYTES: usize = 4 << 20;
/// The caller's stack gets one part in this many of a limited address space.
const CALLER_SHARE: usize = 16;
/// Likewise for the threads of a search, all together.
const THREADS_SHARE: usize = 6;

/// The stack of the thread that loads a model and explains the result.
pub fn caller_stack_bytes() -> usize {
    stack_within(share(CALLER_SHARE))
}

/// The stack of each worker and of the thread that starts them. They are alike, so that whether a
/// recursion is too deep does not depend on who evaluates it.
pub(crate) fn thread_stack_bytes(workers: usize) -> usize {
    stack_within(share(THREADS_SHARE) / (workers + 1))
}

/// How many workers there is room for.
pub(crate) fn most_workers() -> usize {
    (share(THREADS_SHARE) / LEAST_STACK_BYTES).saturating_sub(1).max(1)
}

/// The most that all stacks take of a limited address space, with any number of workers.
pub(crate) fn all_stack_bytes() -> usize {
    caller_stack_bytes() + share(THREADS_SHARE).max(2 * LEAST_STACK_BYTES)
}

fn share(parts: usize) -> usize {
    address_space().unwrap_or(usize::MAX) / parts
}

fn stack_within(bytes: usize) -> usize {
    bytes.clamp(LEAST_STACK_BYTES, MOST_STACK_BYTES)
}
