//! No output replaces a file that the run reads, or another output.

use std::fs;

use crate::sandbox::Sandbox;

const CONFIG: &str = "INIT Init NEXT Next INVARIANT Low";
const FLAGS: [&str; 6] = [
    "check M.tla --html",
    "check M.tla --dot",
    "check M.tla --dump",
    "check M.tla --trace-out",
    "tlc M -dumpTrace json",
    "tlc M -userFile",
];

/// It prints at once, and violates `Low` after it has read the file named `file`.
fn reading(file: &str) -> Sandbox {
    let body = format!(
        "INSTANCE Json
INSTANCE Sequences
VARIABLE x
ASSUME PrintT(\"begun\")
Init == x = 0
Next == PrintT(x) /\\ x' = IF x = 2 THEN JsonDeserialize({file}) ELSE x + 1
Low == x < 7"
    );
    let sandbox = Sandbox::with_model(&body, CONFIG);
    sandbox.write("data2", "7");
    sandbox
}

#[test]
fn a_data_file_is_refused_before_the_search() {
    let sandbox = reading(r#""data2""#);
    for flag in FLAGS {
        sandbox
            .run(&format!("{flag} ./data2 --allow-io"))
            .exits(153)
            .never_says("states generated");
        assert_eq!(sandbox.read("data2"), "7", "{flag}");
    }
    let sandbox = reading("ToString(x)");
    sandbox.edit("M.tla", r#"PrintT("begun")"#, r#"JsonDeserialize("data" \o "2") = 7"#);
    sandbox.run("check M.tla --dump data2").exits(153).never_says("states generated");
}

#[test]
fn a_data_file_that_the_search_comes_to_read_is_kept() {
    let sandbox = reading(r#""data" \o ToString(x)"#);
    for flag in FLAGS {
        sandbox.write("data2", "");
        let run = sandbox.run(&format!("{flag} data2"));
        run.exits(75).has_trace_of(3);
        assert!(format!("{}{}", run.stdout, run.stderr).contains("would replace"), "{flag}");
        // What is printed goes to an empty file at once.
        assert_eq!(sandbox.read("data2").is_empty(), !flag.ends_with("userFile"), "{flag}");
    }
    sandbox.write("data2", "");
    sandbox.run("check M.tla --allow-io --dump data2").exits(75).complains("would replace");
}

#[test]
fn a_data_file_is_kept_though_the_run_stops_before_it_computes_the_name() {
    let sandbox = reading(r#""data" \o ToString(x)"#);
    sandbox.edit("M.tla", "x < 7", "x < 1");
    for (index, flag) in FLAGS.iter().enumerate() {
        let run = sandbox.run(&format!("{flag} data2"));
        run.exits(if flag.ends_with("userFile") { 12 } else { 153 });
        assert!(format!("{}{}", run.stdout, run.stderr).contains("may be data"), "{flag}");
        assert_eq!(sandbox.read("data2"), "7", "{flag}");
        // An earlier output is replaced.
        for _ in 0..2 {
            sandbox.run(&format!("{flag} out{index}")).exits(12);
        }
    }
    sandbox.edit("M.tla", "x < 1", "TRUE");
    sandbox.edit("M.tla", "x + 1", "(x + 1) % 3");
    sandbox.write("printed", "earlier");
    sandbox.run("tlc M -userFile printed").exits(0);
    assert!(sandbox.read("printed").starts_with("\"begun\"\n0\n1\n2\n"));
}

#[test]
fn a_specification_cannot_write_its_own_files() {
    for file in ["M.tla", "./M.cfg"] {
        let body = format!("INSTANCE Json\nASSUME JsonSerialize({file:?}, 1)");
        let sandbox = Sandbox::with_model(&body, "");
        let before = sandbox.read(file);
        sandbox.run("check M.tla --allow-io").exits(10).complains("part of the model");
        assert_eq!(sandbox.read(file), before);
    }
}

#[test]
fn a_configuration_and_data_are_kept_even_if_the_model_does_not_load() {
    let sandbox = Sandbox::with_model(r#"A == JsonDeserialize(IOEnv.LOG"#, "");
    sandbox.write("log", "7");
    sandbox.run("check M.tla --html log").exits(150).complains("would replace");
    sandbox.write("settings", CONFIG);
    sandbox.run("check M.tla settings --html settings").exits(150).complains("would replace");
    assert_eq!(["settings", "log"].map(|it| sandbox.read(it)), [CONFIG, "7"]);
}

#[cfg(unix)]
#[test]
fn links_are_followed() {
    let sandbox = reading(r#""data2""#);
    let text = sandbox.read("M.tla");
    fs::hard_link(sandbox.path("M.tla"), sandbox.path("hard")).unwrap();
    for (target, link) in [("M.cfg", "soft"), (".", "here"), ("future", "dangling")] {
        std::os::unix::fs::symlink(target, sandbox.path(link)).unwrap();
    }
    for flag in FLAGS {
        for file in ["hard", "soft", "here/data2"] {
            sandbox.run(&format!("{flag} {file}")).exits(153);
        }
    }
    sandbox.run("tlc M -dumpTrace json new/../data2").exits(153);
    sandbox.run("tlc M -userFile dangling -dumpTrace json future").exits(153);
    assert_eq!(["M.tla", "M.cfg", "data2"].map(|it| sandbox.read(it)), [&*text, CONFIG, "7"]);
    sandbox.run("check M.tla --dot /dev/null --dump /dev/null").exits(12);
}

#[test]
fn two_outputs_do_not_share_a_file() {
    let sandbox = reading(r#""data2""#);
    let run = sandbox.run("check M.tla --dot out --trace-out ./out");
    run.exits(153).complains("the trace would be written to the same file");
    sandbox.run("tlc M -dump out -userFile out.dump").exits(153);
    assert!(!sandbox.path("out").exists() && !sandbox.path("out.dump").exists());
    sandbox.run("tlc M -dumpTrace json out -dumpTrace json ./out").exits(12);
}

#[test]
fn the_files_of_checkpoints_and_clusters_are_kept() {
    let sandbox = reading(r#""data2""#);
    fs::create_dir(sandbox.path("saved")).unwrap();
    sandbox.run("check M.tla --checkpoint saved --dump saved/tlars.checkpoint").exits(153);
    sandbox.run("check M.tla --checkpoint new --dump new").exits(153);
    sandbox.run("check M.tla --checkpoint saved --max-states 2 --html saved/page").exits(152);
    sandbox.run("check M.tla --resume saved --html saved/tlars.states-0").exits(153);
    sandbox.run("check M.tla --resume saved").exits(12);

    let secret = "0123456789abcdef0123456789abcdef";
    sandbox.write("hosts", "127.0.0.1");
    sandbox.write("secret", secret);
    for file in ["hosts", "secret"] {
        let line = format!("check M.tla --hosts hosts --rank 0 --secret-file secret --html {file}");
        sandbox.run(&line).exits(153).complains(&format!("would replace {file}"));
    }
    assert_eq!(["hosts", "secret"].map(|it| sandbox.read(it)), ["127.0.0.1", secret]);
}

#[test]
fn a_run_that_cannot_start_leaves_the_user_file_alone() {
    let sandbox = reading(r#""data2""#);
    sandbox.write("printed", "earlier");
    sandbox.write("Faulty.cfg", "INIT Nothing NEXT Next");
    for (rest, code) in [("Missing", 255), ("M -config Faulty", 151), ("M -recover nowhere", 153)] {
        sandbox.run(&format!("tlc -userFile printed {rest}")).exits(code);
        assert_eq!(sandbox.read("printed"), "earlier", "{rest}");
    }
    sandbox.edit("M.tla", "ASSUME ", "ASSUME ~");
    sandbox.run("tlc -userFile printed M").exits(10);
    assert!(sandbox.read("printed").starts_with("\"begun\"\n"));
}
