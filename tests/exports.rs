//! `--dump`, `--dot` and `--html`. How the page behaves is tested by `cargo xtask check-page`.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const COUNTER: &str = "VARIABLE x
Init == x = 0
Up(n) == x + n <= 3 /\\ x' = x + n
Wait == x = 2 /\\ UNCHANGED x
Next == (\\E n \\in 1..2 : Up(n)) \\/ Wait
Small == x < 3";

const HOSTILE: &str = r#"VARIABLE x
Init == x = "</script><!-- \"&amp; \\n"
Next == x' = x \* </script>
Empty == x = """#;

fn page_data(sandbox: &Sandbox) -> Value {
    let page = sandbox.read("page.html");
    let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once('<').unwrap().0).unwrap()
}

/// The entry of one of the page's tables.
fn at<'a>(table: &'a Value, index: &Value) -> &'a Value {
    &table[index.as_u64().unwrap() as usize]
}

fn each(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

fn lines_with(text: &str, part: &str) -> Vec<String> {
    text.lines().filter(|line| line.contains(part)).map(str::to_owned).collect()
}

#[test]
fn a_dump_lists_each_state_once_in_an_order_that_workers_do_not_change() {
    let sandbox = Sandbox::new();
    sandbox.run("check Grid.tla --const N=12 --workers 1 --dump one").exits(0);
    sandbox.run("check Grid.tla --const N=12 --workers 4 --dump four").exits(0);
    let dump = sandbox.read("one");
    assert!(dump.starts_with("State 1:\n/\\ x = 0\n/\\ y = 0\n/\\ z = 0\n\nState 2:\n/\\ x = 1\n"));
    assert_eq!(lines_with(&dump, "State ").len(), 13 * 13 * 13);
    assert_eq!(dump, sandbox.read("four"));
}

#[test]
fn a_dump_escapes_control_characters_as_a_trace_does_but_to_string_keeps_them() {
    let model = "VARIABLE x\nInit == x = <<\"\x1b\", Len(ToString(\"\x1b\"))>>\nNext == x' = x";
    let sandbox =
        Sandbox::with_model(&format!("INSTANCE Sequences\n{model}"), "INIT Init NEXT Next");
    sandbox.run("check M.tla --dump states").exits(0);
    assert_eq!(sandbox.read("states"), "State 1:\nx = <<\"\\u{1b}\", 3>>\n\n");
}

#[test]
fn the_graph_has_an_edge_for_each_step_within_the_constraints() {
    let sandbox = Sandbox::with_model(COUNTER, "INIT Init NEXT Next CONSTRAINT Small");
    sandbox.run("check M.tla --dot graph").exits(0);
    let graph = sandbox.read("graph");
    let edges = [
        r#"1 -> 2 [label="Up(1)"];"#,
        r#"1 -> 3 [label="Up(2)"];"#,
        r#"2 -> 3 [label="Up(1)"];"#,
        r#"3 -> 3 [label="Wait"];"#,
    ];
    assert_eq!(lines_with(&graph, " -> "), edges);
    assert_eq!(lines_with(&graph, "style = "), [r#"1 [label="x = 0\l",style = filled];"#]);
}

#[test]
fn under_symmetry_edges_lead_to_the_states_that_stand_for_the_others() {
    let body = "CONSTANT S VARIABLE x
        Init == x = {} Next == \\E s \\in S \\ x : x' = x \\cup {s} Swaps == Permutations(S)";
    let sandbox =
        Sandbox::with_model(body, "CONSTANT S = {a, b} INIT Init NEXT Next SYMMETRY Swaps");
    sandbox.run("check M.tla --no-deadlock --dot graph").exits(0);
    let edges = [r#"1 -> 2 [label="Next"];"#, r#"2 -> 3 [label="Next"];"#];
    assert_eq!(lines_with(&sandbox.read("graph"), " -> "), edges);
}

#[test]
fn writing_the_graph_does_not_repeat_what_the_spec_prints() {
    let body = "VARIABLE x Init == x = 0 Next == PrintT(<<\"at\", x>>) /\\ x' = 1 - x";
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next");
    let run = sandbox.run("check M.tla --dot graph --html page.html");
    assert_eq!(lines_with(&run.exits(0).stdout, "\"at\"").len(), 2);
}

#[test]
fn text_from_a_spec_stays_text_in_the_graph_and_the_page() {
    let sandbox = Sandbox::with_model(HOSTILE, "INIT Init NEXT Next INVARIANT Empty");
    sandbox.run("check M.tla --dot graph --html page.html").exits(12);
    let label = r#"1 [label="x = \"</script><!-- \\\"&amp;amp; \\\\n\"\l""#;
    assert!(sandbox.read("graph").contains(label), "{}", sandbox.read("graph"));
    let page = sandbox.read("page.html");
    assert_eq!((page.matches("</script>").count(), page.matches("<!--").count()), (2, 0));
    assert_eq!(page_data(&sandbox)["values"][1], r#""</script><!-- \"&amp; \\n""#);
}

#[test]
fn the_page_ties_each_step_of_the_trace_to_its_source_and_its_place_in_the_graph() {
    let sandbox = Sandbox::with_model(COUNTER, "INIT Init NEXT Next INVARIANT Small");
    sandbox.run("check M.tla --html page.html").exits(12);
    let data = page_data(&sandbox);
    assert_eq!(data["verdict"], "Invariant Small is violated.");
    let trace = &data["cases"][0]["trace"];
    let last = &trace["steps"][2];
    let label = at(&trace["labels"], &last["label"]);
    assert_eq!((&label["action"], &last["node"]), (&json!("Up(2)"), &json!(3)));
    assert_eq!(at(&data["excerpts"], &label["excerpt"])["text"], "x + n <= 3 /\\ x' = x + n");
    assert_eq!(last["state"], data["graph"]["nodes"][3]["state"]);
    assert_eq!(data["graph"]["nodes"][3]["explored"], false);
}

#[test]
fn the_page_holds_a_value_once_however_many_states_have_it() {
    let body = r#"VARIABLES x, y Init == x = 0 /\ y = [name |-> {"rare"}]
        Next == x < 9 /\ x' = x + 1 /\ y' = [name |-> y.name, at |-> x]"#;
    let sandbox = Sandbox::with_model(body, "INIT Init NEXT Next");
    sandbox.run("check M.tla --html page.html").exits(11);
    assert_eq!(page_data(&sandbox)["values"].to_string().matches("rare").count(), 1);
}

#[test]
fn a_property_holds_on_the_page_only_after_a_complete_search_without_a_finding() {
    let model = format!("{COUNTER}\nNatural == x >= 0\nQuit == TLCSet(\"exit\", x = 1)");
    let sandbox = Sandbox::with_model(&model, "INIT Init NEXT Next INVARIANT Natural");
    let outcomes = |flags: &str| {
        sandbox.run(&format!("check M.tla --no-deadlock --html page.html {flags}"));
        each(&page_data(&sandbox)["overview"]["checks"], "outcome")
    };
    assert_eq!(outcomes(""), json!(["holds"]));
    assert_eq!(outcomes("--max-states 1"), json!(["undecided"]));
    assert_eq!(outcomes("--inv Small"), json!(["undecided", "violated"]));
    assert_eq!(outcomes("--inv Quit --strict"), json!(["undecided", "undecided"]));
}

#[test]
fn numbers_are_processes_only_if_several_actions_range_over_the_same_few() {
    let processes = |model: &str| {
        let sandbox = Sandbox::with_model(model, "INIT Init NEXT Next INVARIANT Small");
        sandbox.run("check M.tla --html page.html").exits(12);
        each(&page_data(&sandbox)["cases"][0]["trace"]["labels"], "process")
    };
    assert_eq!(processes(COUNTER), json!([null, null, null]));
    let shared = COUNTER.replace("Next ==", "Down(n) == x = n /\\ x' = 0\nNext ==");
    let shared = shared.replace(": Up(n)", ": Up(n) \\/ Down(n)");
    assert_eq!(processes(&shared), json!([null, "1", "2"]));
}

#[test]
fn the_page_leaves_out_a_loop_that_is_beside_the_point() {
    let body = "VARIABLE x
        Next == x' = (x + 1) % 6 Spec == x = 0 /\\ [][Next]_x /\\ WF_x(Next)
        Stays == [](x = 1 => [](x = 1))";
    let sandbox = Sandbox::with_model(body, "SPECIFICATION Spec PROPERTY Stays");
    sandbox.run("check M.tla --html page.html").exits(13);
    let case = &page_data(&sandbox)["cases"][0];
    assert_eq!(each(&case["trace"]["steps"], "node"), json!([0, 1, 2]));
    assert!(case["trace"]["ending"].is_null() && case["fairness"].is_null());
}

#[test]
fn the_page_says_why_it_has_no_graph() {
    let sandbox = Sandbox::new();
    let reason = || page_data(&sandbox)["graph"]["absent"].to_string();
    sandbox.run("check Grid.tla --const N=12 --html page.html").exits(0);
    assert!(reason().contains("over 2000 states"), "{}", reason());
    sandbox.run("check Grid.tla --inv Unknown --html page.html --dot graph").exits(150);
    assert!(reason().contains("no search was made"), "{}", reason());
    assert!(!sandbox.path("graph").exists());
}

#[test]
fn a_missing_folder_is_refused_before_the_search() {
    let run = Sandbox::new().run("check Grid.tla --html nowhere/page.html");
    run.exits(2).complains("there is no folder nowhere").never_says("states");
}

#[cfg(unix)]
#[test]
fn a_failed_write_fails_the_run_and_leaves_the_old_file() {
    let sandbox = Sandbox::new();
    sandbox.write("states", "old");
    let before = sandbox.files();
    let run = sandbox.shell("ulimit -f 1; tlars check Grid.tla --const N=5 --dump states");
    run.exits(153).complains("cannot write states");
    assert_eq!((sandbox.read("states").as_str(), sandbox.files()), ("old", before));
}
