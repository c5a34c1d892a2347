//! What a program says that it holds, against what the process does. It must be this file's only
//! test, so that nothing else takes memory meanwhile.

#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

use std::io;
use std::path::Path;

use tlars_check::{Portion, Successor, Successors, System, Worker, memory_in_use};
use tlars_eval::{Program, Settings, with_large_stack};
use tlars_model::{Loader, Request};

const MODULE: &str = r"---- MODULE M ----
EXTENDS Integers, TLC
VARIABLES x, y
Init == \E n \in 1..1000000 : x = <<{n}, <<n, n, n, n>>, {-n}>> /\ y = ToString(n)
Next == FALSE
====";
const MIB: usize = 1 << 20;

#[test]
fn memory_is_counted_and_goes_back_to_the_system() {
    // As in a search under a small budget. Otherwise the allocator keeps megabytes by chance.
    tlars_memory::keep_less_free_memory(0);
    let files = |path: &Path| match path.file_name().and_then(|name| name.to_str()) {
        Some("M.tla") => Ok(MODULE.into()),
        Some("M.cfg") => Ok("INIT Init NEXT Next".into()),
        _ => Err(io::ErrorKind::NotFound.into()),
    };
    let request = Request { spec: "M.tla".into(), ..Request::default() };
    let model = Loader::new(files, Vec::new()).load_model(&request).unwrap();
    with_large_stack(|| {
        let program = Program::compile(&model, &Settings::default()).unwrap();
        // SAFETY: this test holds no value.
        unsafe { program.allow_forgetting() };
        let (counted_before, before) = (program.resident_bytes(), process_bytes());
        let growth = || process_bytes().saturating_sub(before);
        for _ in 0..3 {
            let (mut worker, mut out) = (program.worker(), Successors::new(program.shape()));
            worker.some_initial_states(Portion { skipped: 0, bytes: 48 * MIB }, &mut out).unwrap();
            for successor in out.iter() {
                let Successor::State { key, .. } = successor else { continue };
                worker.fingerprint(key);
            }
            drop(out);
            let (counted, real) = (program.resident_bytes() - counted_before, growth());
            assert!(real < counted + 4 * MIB && counted < real * 3 / 2, "{counted} for {real}");
            drop(worker);
            // SAFETY: the worker is gone.
            unsafe { program.forget_codes() };
            assert_eq!(program.resident_bytes(), counted_before);
            assert!(growth() < 4 * MIB, "{} bytes are left", growth());
        }
    });
}

fn process_bytes() -> usize {
    memory_in_use().unwrap() as usize
}
