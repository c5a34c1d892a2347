//! `tlars java-home`, and the lines that the VS Code extension launches through its `bin/java`.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

use crate::sandbox::{Run, Sandbox, TLARS};

const JAVA: &str = "my home/bin/java";
const JVM: &str = "-Xmx1g -cp '/no where/tla2tools.jar:/no where/CommunityModules-deps.jar' \
                   -XX:+UseParallelGC";
const TLC: &str =
    "-DTLA-Library= -Dtlc2.TLC.ide=vscode tlc2.TLC M.tla -tool -modelcheck -config M.cfg";
const CHECK: &str = "-fp 7 -dumptrace tlc traces/M.tlc -workers 1 -coverage 1";
const OUTLINE: &str = "tla2sany.xml.XMLExporter -o -u 'M .tla'";

const COUNTER: &str = "VARIABLE x
Init == x \\in {0, 1}
Next == x' = (x + 1) % 4
Low == x < 3
Faulty == <<1>>[x] > 0";

const ALGORITHM: &str = "(* --algorithm A { variable n = 0; {
  step: n := n + 1
} } *)";

/// A model, and a Java home on a machine that has no Java.
struct Editor(Sandbox);

impl Editor {
    fn new(body: &str, config: &str) -> Self {
        let sandbox = Sandbox::with_model(body, config);
        sandbox.run("java-home 'my home'").exits(0);
        Self(sandbox)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = self.0.command_of(self.0.path(JAVA), &format!("{JVM} {line}"));
        command.env_clear().env("PATH", self.0.path("my home/bin"));
        command.env("JAVA_HOME", self.0.path("my home"));
        command
    }

    fn java(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    fn script(&self, name: &str, text: &str) {
        self.0.write(name, format!("#!/bin/sh\n{text}\n"));
        fs::set_permissions(self.0.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    fn java_with_path(&self, folders: &[&str], line: &str) -> Run {
        let path = std::env::join_paths(folders.iter().map(|it| self.0.path(it))).unwrap();
        self.command(line).env("PATH", path).output().unwrap().into()
    }
}

#[test]
fn java_home_prints_the_setting_and_can_run_again() {
    let sandbox = Sandbox::empty();
    for _ in 0..2 {
        let run = sandbox.run("java-home 'a \"b\" c'");
        let json: serde_json::Value =
            serde_json::from_str(&format!("{{{}}}", run.exits(0).stdout)).unwrap();
        let home = json["tlaplus.java.home"].as_str().unwrap();
        let version: Run =
            Command::new(format!("{home}/bin/java")).arg("-version").output().unwrap().into();
        version.exits(0).complains("version \"17.");
    }
}

#[test]
fn java_home_overwrites_nothing_that_it_did_not_write() {
    let Editor(sandbox) = Editor::new("", "");
    fs::remove_file(sandbox.path(JAVA)).unwrap();
    for (home, file) in
        [("'my home'", JAVA), ("jdk", "jdk/bin/java"), ("b", "b/tlars-java-home.txt")]
    {
        sandbox.write(file, "mine");
        sandbox.run(&format!("java-home {home}")).exits(153).complains("tlars did not write");
        assert_eq!(sandbox.read(file), "mine");
    }
    fs::remove_file(sandbox.path(JAVA)).unwrap();
    symlink("gone", sandbox.path(JAVA)).unwrap();
    sandbox.run("java-home 'my home'").exits(153);
    sandbox.run("java-home M.tla").exits(153).complains("cannot make M.tla a Java home");
}

#[test]
fn a_check_has_a_verdict_and_the_coverage_of_init() {
    let editor = Editor::new(COUNTER, "INIT Init NEXT Next");
    let run = editor.java(&format!("{TLC} {CHECK}"));
    run.exits(0).says("STARTMSG 2193:0").has_no_complaint();
    run.says("2773:0 @!@!@\n<Init line 4, col ").says("of module M>: 2:2\n");
    editor.0.write("M.cfg", "INIT Init NEXT Next INVARIANT Low");
    let run = editor.java(&format!("{TLC} {CHECK} -cleanup"));
    run.exits(12).says("STARTMSG 2110:1").never_says("CounterExample written");
    assert!(!editor.0.path("traces").exists());
}

#[test]
fn a_place_is_a_link_only_if_it_is_in_a_module() {
    let editor = Editor::new(COUNTER, "INIT Init NEXT Next INVARIANT Faulty");
    let run = editor.java(TLC);
    run.exits(75).says("\nLine 7, column 11 to line 7, column 18 in M").says("/M.tla\n");
    editor.0.write("M.cfg", "INIT Absent NEXT Next");
    editor.java(TLC).exits(151).says("\nLine 1, column 6 to line 1, column 11 of M.cfg");
}

#[test]
fn an_expression_is_evaluated_in_a_model_without_states() {
    let body =
        "ASSUME PrintT(<<\"$!\", 6 * 7>>)\nVARIABLE v\nI == FALSE /\\ v = 0\nN == FALSE /\\ v' = v";
    let run = Editor::new(body, "INIT I NEXT N").java(&format!("{TLC} {CHECK}"));
    run.exits(0).says("@!@!@\n<<\"$!\", 42>>\n").says("STARTMSG 2193:0");
}

#[test]
fn the_simulations_report_progress_and_end() {
    let editor = Editor::new(COUNTER, "INIT Init NEXT Next");
    let limited = format!("-Dtlc2.TLC.stopAfter=1 {TLC}");
    let run = editor.java(&format!("{limited} -simulate -noTE -debugger nosuspend,port=4712"));
    run.exits(0).says("2193:0 @!@!@\nSimulation stopped at its time limit.");
    run.says("2209:0 @!@!@\nProgress(").says(" distinct states found, 0 states left");
    editor.java(&format!("{limited} -cleanup -simulate -invlevel 5")).exits(12).says("\n5: <Next");
}

#[test]
fn warnings_of_the_modules_come_after_the_parser_has_finished() {
    let editor = Editor::new(&format!("{ALGORITHM}\n{COUNTER}"), "INIT Init NEXT Next");
    let run = editor.java(TLC);
    let (_, after) = run.exits(154).stdout.split_once("SANY finished.").unwrap();
    assert!(after.contains("1000:3 @!@!@\nthe algorithm is not checked"), "{after}");
}

#[test]
fn errors_come_under_their_own_files_from_any_library() {
    let editor = Editor::new("INSTANCE Lib\nOne == first", "");
    editor.0.write("a lib/Lib.tla", "---- MODULE Lib ----\nTwo == second\n====");
    for library in ["'-DTLA-Library=absent:a lib'", "-classpath 'M.cfg:a lib'"] {
        let run = editor.java(&format!("{library} tla2sany.SANY M.tla"));
        run.exits(255).says("/a lib/Lib.tla\n");
        run.says("of module Lib\nline 2, col 8 to line 2, col 13 of module Lib\n");
        run.says(
            "of module M\nSemantic errors:\n\n*** Errors: 2\n\nline 4, col 8 to line 4, col 12",
        );
    }
}

#[test]
fn error_codes_tell_syntax_from_meaning() {
    for (body, code) in
        [("One == 1", 0), ("One == (", 2), ("INSTANCE Absent", 2), ("One == two", 4)]
    {
        Editor::new(body, "").java("tla2sany.SANY -error-codes M.tla").exits(code);
    }
    Editor::new("One == two", "").java("tla2sany.SANY -s M").exits(0);
}

#[test]
fn the_translator_is_quiet_without_an_algorithm_and_places_its_errors() {
    let editor = Editor::new(COUNTER, "");
    let quiet = Run { code: Some(0), stdout: String::new(), stderr: String::new() };
    assert_eq!(editor.java("pcal.trans -nocfg M.tla"), quiet);
    editor.0.write("M.tla", "---- MODULE M ----\nunfinished");
    assert_eq!(editor.java("pcal.trans -nocfg M.tla"), quiet);

    let run =
        Editor::new(&ALGORITHM.replace("n := n + 1", "goto there"), "").java("pcal.trans -nocfg M");
    let error = run.exits(255).stdout.lines().last().unwrap();
    assert!(error.starts_with(" -- ") && error.ends_with(" at line 4, column 14."), "{error}");
}

#[test]
fn the_translator_honours_or_refuses_its_options() {
    let editor = Editor::new(&ALGORITHM.replace("step:", ""), "");
    editor.java("pcal.trans -wf -labelRoot At -lineWidth 90 -nocfg M.tla").exits(0);
    let module = editor.0.read("M.tla");
    assert!(module.contains("WF_vars(Next)") && module.contains("At1 =="), "{module}");
    editor.java("pcal.trans -spec PlusCal M.tla").exits(1).complains("option -spec");
    editor.java("pcal.trans -termination M.tla").exits(1).complains("PROPERTY Termination");
}

#[test]
fn the_parser_tells_an_edited_translation_from_an_edited_algorithm() {
    let editor = Editor::new(ALGORITHM, "");
    let parse = || editor.java("-DTLA-Library= tla2sany.SANY M.tla");
    for (old, new) in [("n := n + 1", "n := n + 2"), ("n := n + 2", "n := n + 3")] {
        editor.java("pcal.trans -nocfg M.tla").exits(0);
        parse().exits(0).never_says("Warnings");
        editor.0.edit("M.tla", old, new);
        parse()
            .exits(0)
            .says("*** Warnings:")
            .says("PlusCal algorithm in module M has changed since");
        parse().never_says("TLA+ translation");
    }
    editor.java("pcal.trans -nocfg M.tla").exits(0);
    editor.0.edit("M.tla", "n' = n + 3", "n' = n + 4");
    parse().exits(0).says("The TLA+ translation in module M has changed");
}

#[test]
fn the_repl_evaluates_its_argument_or_its_input() {
    let editor = Editor::new("", "");
    editor.java("tlc2.REPL '-6 * 7'").exits(0).says("-42\n");
    let mut repl = editor.command("tlc2.REPL").stdin(Stdio::piped()).spawn().unwrap();
    repl.stdin.take().unwrap().write_all(b"Len(<<4, 5>>) + 40\n").unwrap();
    Run::from(repl.wait_with_output().unwrap()).exits(0).says("42\n");
}

#[test]
fn options_come_from_files_and_the_environment_too() {
    let editor = Editor::new(COUNTER, "INIT Init NEXT Next INVARIANT Low");
    editor.0.write("options", "# Mine\n-ea --add-opens a/b=c\n-jar \"my tools/tla2tools.jar\"");
    editor.java("@options M").exits(12);
    let mut command = editor.command("tlc2.TLC M");
    command.env("JAVA_TOOL_OPTIONS", "-Xss4m -Dtlc2.TLC.stopAfter=soon");
    Run::from(command.output().unwrap()).exits(1).says("cannot be `soon`");
    editor.0.write("options", "@options");
    editor.java("@options").exits(1).complains("cannot be nested");
    editor.java("-javaagent:a.jar tlc2.TLC M").exits(1).complains("option -javaagent:a.jar");
}

/// Each with its exit code when there is no Java.
fn lines_for_java() -> [(String, i32); 5] {
    [
        (format!("{TLC} {CHECK} -debugger port=4712"), 1),
        (format!("{TLC} -fp 7 -loadtrace tlc M.tlc -debugger port=4712"), 1),
        (OUTLINE.to_owned(), 127),
        ("tla2tex.TLA M.tla".to_owned(), 1),
        ("-jar formatter.jar -v ERROR M.tla N.tla".to_owned(), 1),
    ]
}

#[test]
fn without_a_java_the_other_tools_get_a_reason_in_one_line() {
    let editor = Editor::new("", "");
    for (line, code) in lines_for_java() {
        let run = editor.java(&line);
        run.exits(code).complains("needs a real Java");
        assert_eq!((run.stdout.as_str(), run.stderr.lines().count()), ("", 1));
    }
}

#[test]
fn the_other_tools_go_to_a_real_java_past_every_stand_in() {
    let editor = Editor::new("", "");
    editor.script("real/java", "printf '[%s]' \"$@\"; exit 42");
    editor.script("wrapper/java", &format!("exec '{}' \"$@\"", editor.0.path(JAVA).display()));
    editor.0.write("unrunnable/java", "");
    fs::create_dir(editor.0.path("copy")).unwrap();
    // Another process writes it, so that no child of this one holds it open.
    editor.0.shell(&format!("ln '{TLARS}' copy/java || cp '{TLARS}' copy/java")).exits(0);
    let folders = ["my home/bin", "copy", "wrapper", "unrunnable", "real"];
    for (line, _) in lines_for_java() {
        editor.java_with_path(&folders, &line).exits(42).says("[-Xmx1g][-cp][/no where/");
    }
    editor.java_with_path(&folders, OUTLINE).says("[-o][-u][M .tla]");
    editor.java_with_path(&folders[..4], OUTLINE).exits(127).complains("needs a real Java");
}

#[test]
fn only_a_jar_of_the_users_own_leaves_the_result_unproved() {
    const INDEX: &str = "tlc2/overrides/TLCOverrides.class";
    let editor = Editor::new(COUNTER, "INIT Init NEXT Next");
    let jar = |name: &str, entries: &[&str]| {
        let mut jar = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        for entry in entries {
            let (entry, contents) = entry.split_once('=').unwrap_or((entry, ""));
            jar.start_file(entry, zip::write::SimpleFileOptions::default()).unwrap();
            let class = [b"\xCA\xFE\xBA\xBE", contents.as_bytes()].concat();
            std::io::Write::write_all(&mut jar, &class).unwrap();
        }
        editor.0.write(name, jar.finish().unwrap().into_inner());
    };
    jar("jars/tools.jar", &["tlc2/TLC.class", "tlc2/module/Integers.class", "tlc2/module/M.class"]);
    jar("jars/community.jar", &[INDEX, "IOUtils.tla", "tlc2/overrides/IOUtils.class"]);
    let line = "-cp 'jars/*' tlc2.TLC M";
    jar("jars/app.jar", &["M.class=main"]);
    editor.java(line).exits(0);
    for entry in [INDEX, "M.class", "Naturals.tla"] {
        jar("jars/own.jar", &[&format!("{entry}=Ltlc2/value/impl/Value;")]);
        editor.java(line).exits(154).says(&format!("{entry} of jars/own.jar"));
    }
    editor.java("-Dtlc2.TLC.stopAfter=1 -cp jars/own.jar tlc2.TLC -simulate M").exits(154);
    let mut trusting = editor.command(line);
    Run::from(trusting.env("TLARS_OPTIONS", "--trust override").output().unwrap()).exits(0);
}
