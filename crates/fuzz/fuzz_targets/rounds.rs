//! What the processes of a cluster tell each other during a search.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tlars_fuzz::rounds(input));
