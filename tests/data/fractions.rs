//! A number in JSON that is no integer does no harm until it is used.

use super::model;
use crate::sandbox::Sandbox;

const LOG: &str = r#"{"op": "put", "time": 1}
{"op": "get", "time": 1.5}
{"op": "get", "time": 15e-1}
{"op": "put", "time": 18446744073709551616}"#;

/// Goes through the log, and keeps its entries in a set.
fn replaying(invariant: &str) -> Sandbox {
    let body = format!(
        r#"VARIABLES line, seen, last
Log == ndJsonDeserialize("log")
Time == Log[line].time
Init == line = 1 /\ seen = {{}} /\ last = 0
Next == line < Len(Log) /\ line' = line + 1 /\ seen' = seen \cup {{Log[line]}} /\ last' = Time
Spec == Init /\ [][Next]_<<line, seen, last>> /\ WF_line(Next)
Ends == <>(line = 4)
Inv == {invariant}"#
    );
    let sandbox = model(&body, "SPECIFICATION Spec INVARIANT Inv CHECK_DEADLOCK FALSE");
    sandbox.write("log", LOG);
    sandbox
}

#[test]
fn a_fraction_that_nothing_reads_passes_quietly() {
    let sandbox = replaying(
        r#"Cardinality({Log[i] : i \in DOMAIN Log}) = 3 /\ Log[2] = Log[3] /\ Log[1] # Log[2]"#,
    );
    for flags in ["--audit 9", "--processes 2"] {
        sandbox.run(&format!("check M.tla {flags}")).exits(0).has_no_complaint().finishes(4, 4, 4);
    }
    sandbox.edit("M.cfg", "INVARIANT", "PROPERTY Ends INVARIANT");
    sandbox.run("check M.tla --audit 9").exits(0).has_no_complaint();
    sandbox.run("check M.tla --inv line<4").exits(12).says("last = 1.5");
}

#[test]
fn a_fraction_that_decides_anything_is_an_error_with_its_place() {
    for invariant in [
        "Time <= 1",
        "Time + 0 = 1",
        "Time = 1",
        "2 # Time",
        r"line = 2 => Time # Log[4].time",
        r"Time \in {1, 2}",
        r"Time \notin {0}",
        r"1 \in {Time}",
        r"Time \in Nat",
        r"Time \in 0..1",
        r"{Time} \subseteq {1}",
        r"Log[line] \in [op : STRING, time : Int]",
        "<<TRUE>>[Time]",
        "[<<TRUE>> EXCEPT ![Time] = TRUE][1]",
        "CASE Time = 0 -> FALSE [] OTHER -> TRUE",
        r"\E n \in 1..3 : n = Time",
        r"last \in {0, 1}",
        "last = 0 \\/ last = 1",
    ] {
        let run = replaying(invariant).run("check M.tla");
        run.exits(76).complains("with 1.5").complains("log at line 2 column 23");
    }
    let run = replaying("line = 4 => Time > 0").run("check M.tla");
    run.exits(76).complains("18446744073709551616").complains("line 4 column 23");
}

#[test]
fn a_fraction_in_a_state_outlasts_a_checkpoint() {
    for flags in ["", "--processes 2"] {
        let sandbox = replaying("line = 4 => last > 0");
        sandbox.run(&format!("check M.tla --checkpoint saved --max-states 3 {flags}")).exits(152);
        let run = sandbox.run(&format!("check M.tla --resume saved {flags}"));
        run.exits(76).says("last = 1.5").complains("line 2 column 23");
    }
}
