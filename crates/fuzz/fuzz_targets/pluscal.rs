//! PlusCal, from text to its translation.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tlars_fuzz::pluscal(input));
