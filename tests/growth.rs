//! The warning that a variable keeps growing.

use crate::sandbox::{Run, Sandbox};

fn stopped(init: &str, next: &str, states: u32) -> Run {
    let body = format!(
        "VARIABLES x, port\nN == 100\nInit == x = {init} /\\ port = 8080\n\
         Next == ({next}) /\\ port' = 8080\nShort == Len(x) < 100"
    );
    let sandbox = Sandbox::with_model(&body, "INIT Init NEXT Next");
    sandbox.edit("M.tla", "Integers", "Integers, Sequences");
    let run = sandbox.run(&format!("check M.tla --max-states {states}"));
    run.exits(152);
    run
}

#[test]
fn numbers_that_limit_nothing_do_not_hide_a_growing_queue() {
    stopped("<<>>", r"\E v \in 1..5 : x' = Append(x, v)", 5000).complains("`Bound == Len(x) <= 5`");
}

#[test]
fn strings_nesting_and_single_points_grow_too() {
    stopped(r#""""#, r#"x' = x \o "a""#, 100).complains("Len(x) has reached");
    stopped("{}", "x' = {x}", 100).complains("x is nested");
    stopped("<<>>", "x' = [inner |-> x]", 100).complains("x is nested");
    stopped(r"[i \in 1..50 |-> 0]", "x' = [x EXCEPT ![1] = @ + 1]", 200).complains("x[1] has");
}

#[test]
fn the_suggested_bound_lies_a_little_beyond_the_start() {
    let run = stopped("0", "x' = x - 1", 100);
    run.complains("x keeps falling").complains("has reached -").complains("`Bound == x >= -5`");
    stopped("20", "x' = x + 1", 100).complains("`Bound == x <= 25`");
}

#[test]
fn a_computed_limit_is_seen() {
    for next in [r"x < N * N /\ x' = x + 1", "x' = (x + 1) % (2 ^ 16)"] {
        assert!(!stopped("0", next, 500).stderr.contains("CONSTRAINT"));
    }
}
