//! Limits and reserves belong to the whole process, so this file has one test.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::hint::black_box;

use memmap2::MmapMut;
use rustix::process::{Resource, Rlimit, setrlimit};
use tlars_memory::{AllocatorWithReserve, keep_reserves, push_sparingly, tune_malloc, was_refused};

#[global_allocator]
static ALLOCATOR: AllocatorWithReserve = AllocatorWithReserve;

const MEGABYTE: usize = 1 << 20;

#[test]
fn a_vector_larger_than_the_reserve_grows_on_it() {
    let limit = Some(48 * MEGABYTE as u64);
    setrlimit(Resource::Data, Rlimit { current: limit, maximum: limit }).unwrap();
    keep_reserves(|| std::process::abort());
    tune_malloc();

    // If these were in the heap, the vector would grow in the gap that they leave, and then move.
    let mut buffers = black_box([(); 4].map(|()| Vec::<u8>::with_capacity(3 * MEGABYTE)));
    buffers[..3].fill_with(Vec::new);
    let mut items = Vec::new();
    (0..MEGABYTE as u64).for_each(|item| push_sparingly(&mut items, item));

    let rest = [(); 48].map(|()| MmapMut::map_anon(MEGABYTE));
    assert!(rest[47].is_err() && !was_refused());
    while !was_refused() {
        push_sparingly(&mut items, 0);
    }
    assert_eq!(items[MEGABYTE - 1], MEGABYTE as u64 - 1);
}
