//! Models, from bytes to a verdict.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tlars_fuzz::model(input));
