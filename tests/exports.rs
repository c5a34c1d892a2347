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
    assert_eq!(page_data(&sandbox)["graph"]["values"], json!([r#""</script><!-- \"&amp; \\n""#]));
}

#[test]
fn the_page_ties_each_step_of_the_trace_to_its_source_and_its_place_in_the_graph() {
    let sandbox = Sandbox::with_model(COUNTER, "INIT Init NEXT Next INVARIANT Small");
    sandbox.run("check M.tla --html page.html").exits(12);
    let data = page_data(&sandbox);
    assert_eq!(data["verdict"], "Invariant Small is violated.");
    let last = json!({ "action": "Up(2)", "source": 1, "node": 3, "variables": [["x", "3"]] });
    assert_eq!(data["traces"][0]["steps"][2], last);
    assert_eq!(data["sources"][1]["text"], "Up(n) == x + n <= 3 /\\ x' = x + n");
    assert_eq!(data["graph"]["nodes"][3]["explored"], false);
}

#[test]
fn the_page_says_why_it_has_no_graph() {
    let sandbox = Sandbox::new();
    let reason = || page_data(&sandbox)["graph"]["absent"].to_string();
    sandbox.run("check Grid.tla --const N=12 --html page.html").exits(0);
    assert!(reason().contains("2197 states"), "{}", reason());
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
