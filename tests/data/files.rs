//! Which file a name means, and what is made of its contents.

use super::model;
use crate::sandbox::Sandbox;

/// `specs/M.tla`, with this assumption.
fn assuming(assumption: &str) -> Sandbox {
    let sandbox = model(&format!("ASSUME {assumption}"), "");
    sandbox.write("specs/M.tla", sandbox.read("M.tla"));
    sandbox.write("specs/M.cfg", "");
    ["M.tla", "M.cfg"].iter().for_each(|name| std::fs::remove_file(sandbox.path(name)).unwrap());
    sandbox
}

#[test]
fn a_file_is_found_in_either_folder_but_two_that_differ_are_refused() {
    for read in [r#"JsonDeserialize("in")"#, r#"CSVRecords("in")"#] {
        for flags in ["", "--allow-io"] {
            let (sandbox, line) =
                (assuming(&format!("{read} = 1")), format!("check specs/M.tla {flags}"));
            for name in ["in", "specs/in"] {
                sandbox.write(name, "1");
                sandbox.run(&line).exits(0);
            }
            sandbox.write("in", "1\n2");
            sandbox.run(&line).exits(10).complains("two files that differ");
            std::fs::remove_file(sandbox.path("in")).unwrap();
            sandbox.run(&line).exits(0);
        }
    }
}

#[test]
fn no_file_is_written_that_would_differ_from_one_in_the_working_folder() {
    let sandbox = assuming(r#"JsonSerialize("out", 1) /\ JsonDeserialize("out") = 1"#);
    sandbox.run("check specs/M.tla --allow-io").exits(0);
    assert_eq!(sandbox.read("specs/out"), "1\n");
    sandbox.write("out", "2");
    sandbox.run("check specs/M.tla --allow-io").exits(10).complains("two files that differ");
    assert_eq!(sandbox.read("out"), "2");
}

#[test]
fn tlc_s_command_line_uses_only_the_working_folder() {
    let sandbox = assuming(r#"JsonDeserialize("in") = 2 /\ JsonSerialize("out", 3)"#);
    sandbox.write("specs/in", "2");
    sandbox
        .run("tlc specs/M.tla --allow-io")
        .exits(10)
        .says("cannot read in")
        .says("there is specs");
    sandbox.write("specs/in", "1");
    sandbox.write("in", "2");
    sandbox.run("tlc specs/M.tla --allow-io").exits(0);
    assert_eq!(sandbox.read("out"), "3\n");
    assert!(!sandbox.path("specs/out").exists());
}

#[test]
fn any_line_end_ends_a_row() {
    let rows = r#"<<[k |-> "a"], [k |-> "b"], [k |-> "c"]>>"#;
    let sandbox =
        assuming(&format!(r#"CSVRecords("in") = 3 /\ CSVRead(<<"k">>, ",", "in") = {rows}"#));
    for text in ["a\rb\rc", "a\rb\rc\r", "a\r\nb\rc\n"] {
        sandbox.write("in", text);
        sandbox.run("check specs/M.tla").exits(0);
    }
}

#[test]
fn a_quoted_field_is_not_cut_at_its_delimiter() {
    let sandbox = assuming(r#"CSVRead(<<"who", "state">>, ",", "in")[2].state # "lost""#);
    for cut in [r#""Doe, Al""#, r#""the ""Doe"", Al""#, r#" "Doe, Al""#, r#""5\" Doe, Al""#] {
        sandbox.write("in", format!("\"Bo\",fine\n{cut},lost"));
        sandbox.run("check specs/M.tla").exits(10).complains("line 2 has a delimiter");
    }
    for whole in [r#""the ""Doe""""#, r#""5\" Doe""#, r#""C:\""#, r#"5" Doe"#] {
        sandbox.write("in", format!("\"Bo\",fine\n{whole},found"));
        sandbox.run("check specs/M.tla").exits(0);
    }
}

#[test]
fn tlc_s_command_line_warns_of_a_namesake_that_it_passes_over() {
    let sandbox = assuming("TRUE");
    sandbox.write("M.tla", sandbox.read("specs/M.tla"));
    sandbox.run("tlc specs/M.tla").exits(0).never_says("is used, and not");
    sandbox.edit("M.tla", "TRUE", "FALSE");
    sandbox.run("tlc specs/M.tla").exits(0).says("is used, and not M.tla");
    sandbox.write("M.cfg", "CHECK_DEADLOCK FALSE");
    sandbox.run("tlc -config M.cfg specs/M.tla").exits(0).says("M.cfg is used, and not specs");
}

#[test]
fn a_missing_table_is_empty_only_if_the_model_goes_on_to_write_it() {
    for read in [r#"CSVRecords("in") = 0"#, r#"CSVRead(<<"k">>, ",", "in") = <<>>"#] {
        let sandbox = assuming(read);
        sandbox.run("check specs/M.tla").exits(10).complains("cannot read specs/in or ");
        sandbox.run("check specs/M.tla --allow-io").exits(75).complains("specs/in");
        let sandbox = assuming(&format!(r#"{read} /\ CSVWrite("k", <<>>, "in")"#));
        sandbox.run("check specs/M.tla --allow-io").exits(0);
    }
}
