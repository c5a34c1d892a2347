//! What the processes of a cluster read: each other's messages, and the list of hosts.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tlars_fuzz::messages(input));
