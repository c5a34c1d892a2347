//! Resuming from edited checkpoints.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tlars_fuzz::checkpoint(input));
