//! `tlars tlc`: TLC's flags, wording and message codes.

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};

const RING: &str = "VARIABLES x, y
Init == x = 0 /\\ y = {\"@!@!@ENDMSG 2217 @!@!@\"}
Turn == x' = (x + 1) % 3 /\\ UNCHANGED y
Halt == x < 1 /\\ Turn
Partial == x' = 1
Checked == Assert(x < 1, \"large\") /\\ Turn
Fair == Init /\\ [][Turn]_x /\\ WF_x(Turn)
Low == x < 2
Zero == x = 0
One == x = 1
Still == [][x' = x]_x
Settles == <>[](x > 0)";

fn ring(config: &str) -> Sandbox {
    Sandbox::with_model(RING, config)
}

/// The `code:class` of each message after `Computing initial states...`.
fn codes(run: &Run) -> String {
    let count = |marker| run.stdout.matches(marker).count();
    assert_eq!(count("@!@!@STARTMSG"), count("@!@!@ENDMSG"));
    let starts = run.stdout.lines().filter_map(|line| line.strip_prefix("@!@!@STARTMSG "));
    let codes: Vec<_> = starts.map(|start| start.trim_end_matches(" @!@!@")).collect();
    codes.join(" ").trim_start_matches("2262:0 2187:0 2220:0 2219:0 2185:0 2189:0 ").to_owned()
}

#[test]
fn each_result_has_its_message_codes_and_exit_code() {
    let cases = [
        ("NEXT Turn INVARIANT Low", 12, "2110:1 2121:1 2217:4 2217:4 2217:4"),
        ("NEXT Turn PROPERTY Still", 13, "2112:1 2121:1 2217:4 2217:4"),
        ("NEXT Halt INVARIANT Low", 11, "2114:1 2121:1 2217:4 2217:4"),
        ("NEXT Checked INVARIANT Low", 14, "2132:1 2121:1 2217:4 2217:4"),
        ("NEXT Partial INVARIANT Low", 75, "2109:1 2121:1 2217:4"),
        ("NEXT Turn PROPERTY Settles", 13, "2192:0 2116:1 2264:1 2217:4 2218:4 2267:0"),
    ];
    for (config, exit_code, middle) in cases {
        let run = ring(&format!("INIT Init {config}")).run("tlc -tool M");
        let expected = format!("2190:0 {middle} 2200:0 2199:0 2194:0 2186:0");
        assert_eq!(codes(run.exits(exit_code)), expected, "{config}");
    }
    let run = ring("INIT Init NEXT Turn INVARIANT One").run("tlc -tool M");
    assert_eq!(codes(run.exits(12)), "2107:1 2186:0");
}

#[test]
fn a_script_with_flags_for_the_jvm_gets_its_counts() {
    let sandbox = Sandbox::empty();
    sandbox.copy_in("specs", "models");
    let flags =
        "-fp 3 -fpmem 0.5 -metadir meta -cleanup -lncheck final -modelcheck -noGenerateSpecTE";
    sandbox
        .run(&format!("tlc {flags} -workers auto models/TwoPhase.tla -config TwoPhaseSymmetry"))
        .exits(0)
        .says("\nModel checking completed. No error has been found.\n")
        .says("\n318 states generated, 80 distinct states found, 0 states left on queue.\n")
        .has_no_complaint();
    assert_eq!(sandbox.files(), [sandbox.path("models")]);
}

#[test]
fn other_flags_and_bad_values_are_refused_by_name() {
    let sandbox = ring("SPECIFICATION Fair");
    for (arguments, message) in [
        ("-dfid 3 M", "does not support the flag -dfid"),
        ("-POSTCONDITION M!Low M", "-postCondition: name the formula after POSTCONDITION"),
        ("-loadtrace tlc saved M", "the flag -loadTrace: "),
        ("-debugger port=1 M", "the flag -debugger: "),
        ("-aril 4 M", "the flag -aril: "),
        ("-userFile M.cfg M", "may not be a .tla or .cfg"),
        ("-Dtlc2.TLC.stopAfter=soon M", "stopAfter cannot be `soon`"),
        ("-Dtlc2.tool.queue.IStateQueue=Mine M", "IStateQueue cannot be `Mine`"),
        ("-Dtlc2.overrides.TLCOverrides=my.Operators M", "written in Java"),
        ("-Dtlc2.tool.impl.Tool.probabilistic=true M", "add -simulate"),
        ("M -workers", "-workers needs a value"),
        ("-depth 0 M", "-depth cannot take `0`"),
        ("-simulate num=1,file=walks M", "cannot take `file=walks`"),
        ("-simulate -dump all M", "-dump with -simulate"),
        ("-dump dot,snapshot graph M", "cannot take `snapshot`"),
        ("-dumpTrace tla trace M", "cannot take `tla`"),
        ("-deadlock", "No module is named"),
        ("M N", "Two modules are named"),
    ] {
        sandbox.run(&format!("tlc {arguments}")).exits(1).says(message);
    }
}

#[test]
fn difftrace_leaves_out_what_a_step_does_not_change() {
    let run = ring("INIT Init NEXT Turn INVARIANT Zero").run("tlc -difftrace M");
    run.exits(12)
        .says("Error: Invariant Zero is violated.\nError: The behavior up to this point is:\n");
    run.says("\nState 2: <Turn line 5, col 9 to line 5, col 39 of module M>\n/\\ x = 1\n\n");
}

#[test]
fn a_lasso_goes_back_to_a_state_in_the_output_and_in_the_json_trace() {
    let sandbox = ring("SPECIFICATION Fair PROPERTY Settles");
    sandbox.run("tlc -tool M").exits(13).says("2122:4 @!@!@\n1: Back to state: <Turn line 5");
    sandbox
        .run("tlc -dumpTrace json trace.json M")
        .exits(13)
        .says("\nBack to state 1: <Turn line 5");
    let trace: Value = serde_json::from_str(&sandbox.read("trace.json")).unwrap();
    let closing = &trace["counterexample"]["action"][2];
    assert_eq!(closing[0], json!([3, { "x": 2, "y": ["@!@!@ENDMSG 2217 @!@!@"] }]));
    assert_eq!((&closing[1]["name"], &closing[2][0]), (&json!("Turn"), &json!(1)));
    assert_eq!(trace["vars"], json!(["x", "y"]));
}

#[test]
fn deadlock_continue_coverage_and_nowarning_do_what_they_do_in_tlc() {
    let sandbox = ring("INIT Init NEXT Halt");
    sandbox.run("tlc -deadlock M").exits(0).says("Warning: ");
    let run = sandbox.run("tlc -deadlock -nowarning -coverage 1 -tool M");
    let expected = "2190:0 2193:0 2201:0 2773:0 2772:0 2202:0 2200:0 2199:0 2194:0 2186:0";
    assert_eq!(codes(run.exits(0).says("of module M>: 1:1\n")), expected);
    let run = ring("INIT Init NEXT Turn INVARIANT Zero").run("tlc -continue M");
    assert_eq!(run.exits(12).stdout.matches("Invariant Zero is violated.").count(), 2);
}

#[test]
fn dumps_get_their_suffixes() {
    let sandbox = ring("SPECIFICATION Fair");
    sandbox.run("tlc -dump all -dump dot,actionlabels,colorize graph M").exits(0);
    assert_eq!(sandbox.read("all.dump").matches("State ").count(), 3);
    let graph = sandbox.read("graph.dot");
    assert!(graph.starts_with("strict digraph DiskGraph {\n"), "{graph}");
    assert!(graph.contains("\n3 -> 1 [label=\"Turn\",color="), "{graph}");
}

#[test]
fn a_simulation_walks_as_deep_as_it_is_told_and_prints_its_seed() {
    let sandbox = ring("INIT Init NEXT Turn INVARIANT Low");
    sandbox.run("tlc -simulate num=4 -depth 2 -seed -7 M").exits(0).says("using seed -7 ");
    sandbox.run("tlc -simulate M -depth 3").exits(12).has_trace_of(3);
}

#[test]
fn a_checkpoint_is_written_where_the_output_says_and_can_be_recovered() {
    let sandbox = ring("SPECIFICATION Fair");
    let run = sandbox.run("tlc -checkpoint 30 -metadir saved M");
    let mut lines = run.exits(0).stdout.lines();
    let folder = lines.find_map(|line| line.strip_prefix("Checkpointing of run ")).unwrap();
    assert!(folder.starts_with("saved"), "{folder}");
    let recover = format!("tlc -recover {folder} M");
    sandbox
        .run(&recover)
        .exits(0)
        .says("Recovery completed.")
        .says("4 states generated, 3 distinct");
    sandbox.edit("M.tla", "% 3", "% 4");
    sandbox.run(&recover).exits(153).says("different specification");
}

#[test]
fn an_error_in_a_module_is_placed_where_editors_look_for_it() {
    let run = Sandbox::with_model("One == Missing", "").run("tlc -tool M");
    run.exits(150).says("*** Errors: 1\n\nline 3, col 8 to line 3, col 14 of module M\n");
    assert_eq!(codes(&run), "2262:0 2187:0 2220:0 2219:0 3002:1 2186:0");
}

#[test]
fn the_lines_of_well_known_scripts_run_unchanged() {
    let sandbox = ring("SPECIFICATION Fair INVARIANT Low");
    for line in [
        "-Dtlc2.TLC.ide=Github -Dtlc2.tool.impl.Tool.cdot=true M.tla -config M.cfg -workers auto \
         -lncheck final -cleanup -generate",
        "-workers auto -checkpoint 0 -lncheck final -dumpTrace json t.json \
         -dump dot,constrained,colorize,actionlabels g.dot M",
        "-workers AUTO -simulate num=2 -depth -1 -aril 0 M",
        "-config M.cfg M -lncheck final -metadir meta -fpmem 0.9",
        "-Xmx1g -XX:+UseParallelGC -ea -Dtlc2.tool.ModelChecker.BAQueue=true -note -NOTEBIN M",
    ] {
        sandbox.run(&format!("tlc {line}")).exits(12).has_trace_of(3);
    }
}

#[test]
fn a_trace_goes_to_a_new_folder_whatever_the_case_of_the_flag() {
    let sandbox = ring("SPECIFICATION Fair INVARIANT Low");
    let run = sandbox.run("tlc -DumpTrace JSON new/er/t.json -dumptrace tlc unused/t.tlc M");
    assert_eq!(run.exits(12).stdout.matches("CounterExample written").count(), 1);
    assert!(sandbox.read("new/er/t.json").starts_with("{\"counterexample\""));
    assert!(!sandbox.path("unused").exists());
}

#[test]
fn inv_and_invlevel_add_invariants() {
    let sandbox = ring("SPECIFICATION Fair");
    sandbox.run("tlc -inv 'x # 1' M").exits(12).has_trace_of(2);
    sandbox.run("tlc -simulate -invlevel 7 M").exits(12).has_trace_of(7);
    sandbox.run("tlc -inv Absent M").exits(150).says("`Absent`");
}

#[test]
fn each_worker_takes_the_number_of_walks() {
    let run = ring("SPECIFICATION Fair").run("tlc -simulate num=4 -workers 3 M");
    run.exits(0).says(" 12 traces generated");
}

#[test]
fn a_search_that_stop_after_cuts_is_incomplete() {
    let body = "VARIABLE x\nInit == x = 0\nNext == x' = x + 1\nDone == FALSE";
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next");
    let line = "tlc -Dtlc2.TLC.stopAfter=1 -nowarning -suppressMessages 1000 M";
    sandbox.run(line).exits(152).says("The check is incomplete").never_says("No error");
    sandbox.write("M.cfg", "INIT Init NEXT Next POSTCONDITION Done");
    sandbox.run(&format!("{line} -simulate")).exits(152).says("The check is incomplete");
}

#[test]
fn what_was_explored_before_stop_after_is_checked_for_liveness() {
    let body = "VARIABLE x\nSpec == x = 0 /\\ [][x' = x + 1]_x\nLive == <>(x = -1)";
    let sandbox = Sandbox::with_model(body, "SPECIFICATION Spec PROPERTY Live");
    // With -continue there is no check along the way.
    sandbox.run("tlc -Dtlc2.TLC.stopAfter=1 -continue M").exits(13);
    sandbox.run("tlc -Dtlc2.TLC.stopAfter=60 -simulate -depth -1 M").exits(13);
}

#[test]
fn a_specification_can_assume_how_it_is_simulated() {
    let body = r#"ASSUME TLCGet("config").mode = "generate" /\ TLCGet("config").depth = -1"#;
    let sandbox = Sandbox::with_model(body, "");
    sandbox.run("tlc -generate num=1 -depth -1 M").exits(0);
    sandbox.run("tlc -Dtlc2.tool.impl.Tool.probabilistic=true -simulate -depth -1 M").exits(0);
    sandbox.run("tlc -simulate -depth -1 M").exits(10);
}

#[test]
fn user_file_takes_what_the_specification_prints() {
    let sandbox = Sandbox::with_model("ASSUME PrintT(<<1, 2>>)", "");
    sandbox.run("tlc -userFile out.txt M").exits(0).never_says("<<1, 2>>");
    assert_eq!(sandbox.read("out.txt"), "<<1, 2>>\n");
}

#[test]
fn suppressed_codes_hide_information_and_warnings_but_no_error() {
    let run = ring("INIT Init NEXT Halt").run("tlc -tool -suppressMessages 1000,2200,2114 M");
    assert_eq!(codes(run.exits(11)), "2190:0 2114:1 2121:1 2217:4 2217:4 2199:0 2194:0 2186:0");
}

#[test]
fn a_constrained_graph_shows_the_steps_that_are_cut_off() {
    let sandbox = ring("SPECIFICATION Fair CONSTRAINT Low");
    sandbox.run("tlc -dump dot plain -dump dot,constrained whole M").exits(0);
    let (plain, whole) = (sandbox.read("plain.dot"), sandbox.read("whole.dot"));
    let added: Vec<_> = whole.lines().filter(|line| !plain.lines().any(|it| it == *line)).collect();
    let [edge, node] = added[..] else { panic!("{whole}") };
    assert!(
        node.starts_with("3 [label=\"/\\\\ x = 2") && node.ends_with("lightyellow];"),
        "{node}"
    );
    assert_eq!(edge, "2 -> 3 [label=\"Turn\",style=dotted];");

    sandbox.write("M.cfg", "SPECIFICATION Fair ACTION_CONSTRAINT Low");
    sandbox.run("tlc -dump dot,constrained whole M").exits(0);
    assert!(sandbox.read("whole.dot").contains("\n3 -> 1 [label=\"Turn\",style=dotted];"));
}

#[test]
fn a_depth_first_search_warns_that_it_writes_no_checkpoint() {
    let sandbox = ring("INIT Init NEXT Turn");
    let run = sandbox.run("tlc -Dtlc2.tool.queue.IStateQueue=StateDeque -checkpoint 5 M");
    run.exits(0).says("Running depth-first search").says("Warning: a depth-first search writes no");
    assert!(!sandbox.path("states").exists());
}

#[test]
fn the_flags_of_check_come_from_the_line_or_the_environment() {
    let body = "CONSTANT N\nVARIABLE x\nInit == x = 0\nNext == x < N /\\ x' = x + 1";
    let sandbox = Sandbox::with_model(body, "CONSTANT N = 1 INIT Init NEXT Next");
    let run = |options: &str, line: &str| -> Run {
        sandbox.command(line).env("TLARS_OPTIONS", options).output().unwrap().into()
    };
    run("", "tlc --no-deadlock --const N=4 M --audit=9").exits(0).says("Audited 5 states");
    run("--const N=4 --inv 'x < 3'", "tlc -deadlock M").exits(12).says("State 4:");
    run("--const N=9 --max-states 2", "tlc -deadlock M").exits(152);
    run("--const N=9 --max-states 2", "tlc -deadlock --max-states 20 M").exits(0);
    run("--const N=9", "tlc --const N=8 M").exits(151).says("`N` is given twice");
    run("--strict --const N=0", "tlc -deadlock M")
        .exits(1)
        .says("the run is strict")
        .says("or pass -inv");
    for (options, complaint) in [
        ("--trust luck", "invalid value 'luck' for '--trust <KIND>'"),
        ("--html page", "unexpected argument '--html'"),
        ("--inv 'x", "a quote is not closed"),
    ] {
        run(options, "tlc M").exits(1).says(&format!("TLARS_OPTIONS cannot be used: {complaint}"));
    }
    run("", "tlc M --memory").exits(1).says("a value is required for '--memory <SIZE>'");
}

#[test]
fn the_working_folder_comes_first_unless_the_path_is_absolute() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "in/M.tla",
        "---- MODULE M ----\nEXTENDS TLC, H\nCONSTANT C\nASSUME PrintT(<<V, C>>)\n====",
    );
    for (folder, value) in [(".", 1), ("in", 2)] {
        sandbox
            .write(&format!("{folder}/H.tla"), format!("---- MODULE H ----\nV == {value}\n===="));
        sandbox.write(&format!("{folder}/X.cfg"), format!("CONSTANT C = {value}"));
    }
    sandbox.run("tlc -config X in/M").exits(0).says("<<1, 1>>");
    let mut command = sandbox.command("tlc -config X");
    Run::from(command.arg(sandbox.path("in/M")).output().unwrap()).exits(0).says("<<2, 2>>");
    sandbox.run("check in/M.tla X.cfg").exits(150).complains("two different modules `H`");
}
