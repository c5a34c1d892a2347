//! Configurations, from bytes to a tree.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tlars_fuzz::cfg(input));
