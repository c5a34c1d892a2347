//! The built-in modules. Each has a file of assumptions in `modules/`; the tests here add what a
//! specification cannot see for itself.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use tlars_eval::{CompileError, Program, Settings, with_large_stack};
use tlars_model::{Loader, Request};

macro_rules! assumptions_hold {
    ($($test:ident: $module:ident),* $(,)?) => {
        mod assumptions_hold {
            $(#[test]
            fn $test() {
                super::assert_assumptions_hold(stringify!($module));
            })*
        }
    };
}

assumptions_hold! {
    for_naturals: Naturals,
    for_integers: Integers,
    for_reals: Reals,
    for_sequences: Sequences,
    for_finite_sets: FiniteSets,
    for_tlc: TLC,
    for_bags: Bags,
    for_randomization: Randomization,
    for_tlc_ext: TLCExt,
    for_json: Json,
    for_folds: Folds,
    for_functions: Functions,
    for_finite_sets_ext: FiniteSetsExt,
    for_sequences_ext: SequencesExt,
    for_bags_ext: BagsExt,
    for_bitwise: Bitwise,
    for_combinatorics: Combinatorics,
    for_dyadic_rationals: DyadicRationals,
    for_relation: Relation,
    for_graphs: Graphs,
    for_undirected_graphs: UndirectedGraphs,
    for_statistics: Statistics,
    for_vector_clocks: VectorClocks,
    for_csv: CSV,
    for_io_utils: IOUtils,
    for_svg: SVG,
    for_graph_viz: GraphViz,
    for_html: HTML,
    for_quorum: Quorum,
    for_apalache: Apalache,
    for_variants: Variants,
}

#[test]
fn writing_and_running_need_permission() {
    for expression in [
        r#"JsonSerialize("folder/out", 1)"#,
        r#"ndJsonSerialize("out", <<1>>)"#,
        r#"CSVWrite("%s", <<1>>, "out")"#,
        r#"CSVWriteRecord([k |-> 1], ",", TRUE, "out")"#,
        r#"IOSerialize(1, "out", FALSE)"#,
        r#"Serialize("text", "out", [format |-> "TXT"]).exitValue = 0"#,
        r#"Serialize(<<1>>, "out", [format |-> "NDJSON"])"#,
        r#"SVGSerialize(Group(<<>>, <<>>), "out", 1).exitValue = 0"#,
        r#"IOExec(<<"touch", "out">>).exitValue = 0"#,
        r#"IOEnvExec(<<>>, <<"touch", "out">>).exitValue = 0"#,
        r#"IOExecTemplate(<<"touch", "%s">>, <<"out">>).exitValue = 0"#,
        r#"IOEnvExecTemplate(<<>>, <<"touch", "%s">>, <<"out">>).exitValue = 0"#,
    ] {
        let folder = Folder::without_permission();
        let error = folder.assume(expression).unwrap_err();
        assert!(error.contains("--allow-io"), "{expression}: {error}");
        assert_eq!(folder.file_count(), 0, "{expression}");
    }
}

#[test]
fn a_refusal_never_becomes_a_value() {
    let refuses = |folder: &Folder, expression: &str, reason| {
        let error = folder.assume(&format!(r#"AssertError("", {expression})"#)).unwrap_err();
        assert!(error.contains(reason), "{expression}: {error}");
    };
    refuses(&Folder::without_permission(), r#"IOExec(<<"true">>)"#, "--allow-io");
    let folder = Folder::with_permission();
    fs::write(folder.path("note"), "text").unwrap();
    fs::write(folder.path("deep"), "[".repeat(200) + &"]".repeat(200)).unwrap();
    fs::File::create(folder.path("huge")).unwrap().set_len(512 << 20).unwrap();
    for (expression, reason) in [
        (r#"Deserialize("huge", [format |-> "TXT"])"#, "512 MB or more"),
        (r#"Deserialize("note", [format |-> "TXT", charset |-> "UTF-16"])"#, "not supported"),
        (r#"IODeserialize("note", FALSE)"#, "not written by"),
        (r#"JsonDeserialize("deep")"#, "nested more than"),
        (r#"Serialize("", "note", [format |-> "XML"])"#, "not supported"),
        (r#"TLCGet("spec")"#, "not supported"),
        ("PickSuccessor(FALSE)", "not supported"),
        (r#"TLCEvalDefinition("Trace")"#, "cannot evaluate"),
        ("LET A == INSTANCE Apalache IN A!Gen(3)", "cannot evaluate"),
        ("LET R == INSTANCE Reals IN R!Infinity", "cannot evaluate"),
    ] {
        refuses(&folder, expression, reason);
    }
    for template in ["%d", "%05s", "%-s", "%99999999s", "%5", "%5é"] {
        refuses(&folder, &format!(r#"CSVWrite("{template}", <<1>>, "out")"#), "not supported");
    }
    assert_eq!(folder.assume(r#"AssertError("", CSVWrite("%0$s", <<1>>, "out"))"#), Ok(()));
    assert_eq!(folder.assume(r#"IF 1 < 2 THEN TRUE ELSE PickSuccessor(FALSE)"#), Ok(()));
}

#[test]
fn reading_needs_no_permission() {
    let folder = Folder::without_permission();
    fs::write(folder.path("in"), "{\"k\": 1, \"k\": 2}\n\n").unwrap();
    for expression in [
        r#"JsonDeserialize("in") = [k |-> 2]"#,
        r#"ndJsonDeserialize("in") = <<[k |-> 2]>>"#,
        r#"CSVRecords("in") = 2"#,
        r#"Deserialize("in", [format |-> "TXT"]).exitValue = 0"#,
        r#"DOMAIN IOEnv # {}"#,
    ] {
        assert_eq!(folder.assume(expression), Ok(()), "{expression}");
    }
}

#[test]
fn json_that_has_no_value_is_refused_with_its_line() {
    let folder = Folder::without_permission();
    for bad in ["null", "[1.]", "[1,]", "01", "\"\\é\"", "1 2", "{\"k\":", &"[".repeat(100_000)] {
        fs::write(folder.path("in"), format!("1\n\n{bad}\n")).unwrap();
        let error = folder.assume(r#"ndJsonDeserialize("in") = <<>>"#).unwrap_err();
        assert!(error.contains("cannot read") && error.contains("at line 3 "), "{error}");
    }
}

#[test]
fn json_is_read_as_programs_write_it() {
    let folder = Folder::without_permission();
    for (text, lines) in [
        ("[1e3, 2.0, -0, 0.0e-9, -250E-1, 0.05e2]", "<<1000, 2, 0, 0, 0 - 25, 5>>"),
        ("1700000000123456789.0\n-9223372036854775808", "1700000000123456789, 0 - 2^62 - 2^62"),
        ("[1,\r2]\r\r\n", "<<1, 2>>"),
        ("// run 7\r1\r2\r", "1, 2"),
        ("\u{feff}1\r\n\r\n  \r\n\u{feff}2\r\n", "1, 2"),
        ("[\"a\tb\", \"\\u0041\t\\\"\"]", r#"<<"a\tb", "A\t\"">>"#),
        ("{k: /* one */ 1} // done", "[k |-> 1]"),
    ] {
        fs::write(folder.path("in"), text).unwrap();
        let expression = format!(r#"ndJsonDeserialize("in") = <<{lines}>>"#);
        assert_eq!(folder.assume(&expression), Ok(()), "{text}");
    }
    for bytes in [&b"\xEF\xBB\xBF7\r\n"[..], b"\xFF\xFE7\0\n\0", b"\xFE\xFF\x007"] {
        fs::write(folder.path("in"), bytes).unwrap();
        let expression =
            r#"JsonDeserialize("in") = 7 /\ CSVRead(<<"k">>, ",", "in") = <<[k |-> "7"]>>"#;
        assert_eq!(folder.assume(expression), Ok(()));
    }
    fs::write(folder.path("in"), "[1, // one\r2,\n3]").unwrap();
    assert_eq!(folder.assume(r#"JsonDeserialize("in") = <<1, 2, 3>>"#), Ok(()));
    fs::write(folder.path("in"), b"1\n\"caf\xE9\"").unwrap();
    let error = folder.assume(r#"ndJsonDeserialize("in") = <<>>"#).unwrap_err();
    assert!(error.contains("not UTF-8 text at line 2"), "{error}");
}

#[test]
fn a_number_that_is_no_integer_is_kept_exactly() {
    let folder = Folder::without_permission();
    for (written, kept) in [
        ("1.90", "1.9"),
        ("-25E-1", "-2.5"),
        ("0.00012e1", "0.0012"),
        ("0.99999999999999999999", "0.99999999999999999999"),
        ("9223372036854775808", "9223372036854775808"),
        ("1e19", "10000000000000000000"),
        ("1.5e400", "15e399"),
        ("1e-40000", "1e-40000"),
    ] {
        fs::write(folder.path("in"), written).unwrap();
        assert_eq!(folder.assume(&format!(r#"ToJson(JsonDeserialize("in")) = "{kept}""#)), Ok(()));
    }
}

#[test]
fn assert_error_takes_only_tlc_s_words_for_the_cause_of_the_failure() {
    let failures = [
        ("Attempted to apply tuple <<1>> to integer 2 which is out of domain.", "<<1>>[2]"),
        (
            "Attempted to compute CHOOSE, but no element of S satisfied P.",
            "CHOOSE x \\in {} : TRUE",
        ),
        ("Attempted to check equality of integer 1 with non-integer: TRUE", "1 = TRUE"),
        (r"The second argument of \\div is 0.", r"1 \div 0"),
        (
            "Attempted to apply Head to the empty sequence.",
            "LET S == INSTANCE Sequences IN S!Head(<<>>)",
        ),
        ("Attempted to evaluate a CASE with no conditions true.", "CASE FALSE -> 1"),
        ("Overflow when computing 2^64", "2^64"),
        ("Attempted to apply the operator ~ to a non-boolean", "~1"),
        ("The second argument of % should be a positive number", "1 % (0 - 1)"),
        ("The argument of Len should be a sequence", "LET S == INSTANCE Sequences IN S!Len(3)"),
    ];
    let folder = Folder::without_permission();
    for (own, expression) in failures {
        for message in failures.iter().map(|it| it.0).chain(["it fails", "Attempted to fly"]) {
            match folder.assume(&format!(r#"AssertError("{message}", {expression})"#)) {
                Ok(()) => assert_eq!(message, own),
                Err(error) => assert!(message != own && error.contains("does not know"), "{error}"),
            }
        }
    }
}

#[test]
fn a_write_that_fails_leaves_the_old_file() {
    let folder = Folder::with_permission();
    fs::write(folder.path("out"), "old").unwrap();
    let error = folder.assume(r#"ndJsonSerialize("out", <<1, STRING>>)"#).unwrap_err();
    assert!(error.contains("infinite"), "{error}");
    assert_eq!(fs::read_to_string(folder.path("out")).unwrap(), "old");
    assert_eq!(folder.file_count(), 1);
}

#[cfg(unix)]
#[test]
fn a_program_gets_its_arguments_and_environment_as_they_are() {
    let folder = Folder::with_permission();
    fs::write(folder.path("in"), "found").unwrap();
    for expression in [
        r#"IOExec(<<"echo", "a  b; $PWD *">>).stdout = "a  b; $PWD *\n""#,
        r#"IOExec(<<"cat", "in">>) = [exitValue |-> 0, stdout |-> "found", stderr |-> ""]"#,
        r#"LET cat == IOExec(<<"cat", "absent">>) IN cat.exitValue = 1 /\ cat.stderr # """#,
        r#"IOExecTemplate(<<"echo", "%2$s-%1$s">>, <<"%s", "b">>).stdout = "b-%s\n""#,
        r#"IOEnvExec([SIZE |-> 4], <<"printenv", "SIZE">>).stdout = "4\n""#,
        r#"IOEnvExecTemplate([K |-> "v"], <<"printenv", "%s">>, <<"K">>).stdout = "v\n""#,
    ] {
        assert_eq!(folder.assume(expression), Ok(()), "{expression}");
    }
}

#[test]
fn the_runner_notices_a_false_assumption() {
    assert_eq!(Folder::with_permission().assume("1 = 2"), Err("line 3 is false".to_owned()));
}

fn assert_assumptions_hold(module: &str) {
    let spec =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/modules/{module}Test.tla"));
    if let Err(error) = Folder::with_permission().check(&spec) {
        panic!("{}: {error}", spec.display());
    }
}

/// An empty folder for a specification's relative paths to start in.
struct Folder {
    directory: TempDir,
    allow_io: bool,
}

impl Folder {
    fn with_permission() -> Self {
        Self { directory: TempDir::new().unwrap(), allow_io: true }
    }

    fn without_permission() -> Self {
        Self { allow_io: false, ..Self::with_permission() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    fn file_count(&self) -> usize {
        fs::read_dir(&self.directory).unwrap().count()
    }

    fn assume(&self, expression: &str) -> Result<(), String> {
        let elsewhere = TempDir::new().unwrap();
        let spec = elsewhere.path().join("M.tla");
        let text = format!(
            "---- MODULE M ----\nEXTENDS Naturals, Json, CSV, IOUtils, SVG, TLC, TLCExt\nASSUME {expression}\n===="
        );
        fs::write(&spec, text).unwrap();
        self.check(&spec)
    }

    fn check(&self, spec: &Path) -> Result<(), String> {
        let directory = self.directory.path().to_owned();
        let properties = [("given".to_owned(), "yes".to_owned())].into();
        let settings =
            Settings { allow_io: self.allow_io, directory, properties, ..Settings::default() };
        let mut loader = Loader::new(|path: &std::path::Path| std::fs::read(path), Vec::new());
        let request = Request { spec: spec.to_owned(), ..Request::default() };
        let model = loader.load_model(&request).unwrap_or_else(|failure| panic!("{failure:#?}"));
        assert!(!model.assumptions.is_empty());
        let line = |span| loader.sources().start(span).line;
        with_large_stack(|| match Program::compile(&model, &settings) {
            Ok(_) => Ok(()),
            Err(CompileError::FalseAssumption(label, _)) => {
                Err(format!("line {} is false", line(label.span)))
            }
            Err(CompileError::FailedAssumption(label, error)) => {
                Err(format!("line {} fails: {error}", line(label.span)))
            }
            Err(other) => panic!("{other:?}"),
        })
    }
}
