//! The catalog of warnings, whose examples are their tests, and the ways to ask for and to silence
//! one.

use std::collections::BTreeMap;

use tlars_advice::catalog::{self, LEGEND};

use crate::sandbox::{Run, Sandbox, repository};

/// These need more than a few lines of text, so they are tested with what they are about.
const WITHOUT_EXAMPLE: [&str; 5] = [
    "changed-translation",
    "guessed-encoding",
    "memory-budget",
    "unreliable-checkpoint",
    "unshown-violation",
];

/// One side of the `diff` in an explanation.
#[derive(Default)]
struct Example<'a> {
    files: BTreeMap<&'a str, String>,
    command: &'a str,
    /// How the warning begins.
    message: &'a str,
}

impl<'a> Example<'a> {
    /// `side` is the mark of the lines that count, beside the unmarked ones.
    fn of(explanation: &'a str, side: char) -> Option<Self> {
        let lines = explanation.split_once("```diff\n")?.1.split_once("```")?.0.lines();
        let (mut example, mut file) = (Self::default(), "M.tla");
        example.files.insert(file, "---- MODULE M ----\nEXTENDS Integers, TLC\n".to_owned());
        for line in lines.filter(|it| !it.starts_with(['-', '+']) || it.starts_with(side)) {
            let line = line.strip_prefix([' ', side]).unwrap_or(line);
            match line.split_once(' ') {
                Some(("#", name)) => file = name,
                Some(("$", command)) => example.command = command,
                Some(("warning:", message)) => example.message = message,
                _ => example.files.entry(file).or_default().extend([line, "\n"]),
            }
        }
        example.files.get_mut("M.tla")?.push_str("====\n");
        Some(example)
    }

    fn run(&self, flags: &str) -> Run {
        let sandbox = Sandbox::empty();
        self.files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox.shell(&format!("{} {flags}", self.command))
    }
}

#[test]
fn each_example_draws_its_warning_until_it_is_repaired_or_allowed() {
    let (mut failures, mut without_example) = (Vec::new(), Vec::new());
    for code in catalog::codes() {
        let (name, text) = (code.name(), catalog::explanation(code));
        let Some((faulty, repaired)) = Example::of(&text, '-').zip(Example::of(&text, '+')) else {
            without_example.push(name);
            continue;
        };
        let mut expect = |holds: bool, what: &str, Run { code, stdout, stderr }: &Run| {
            failures.extend((!holds).then(|| format!("{name}: {what} {code:?}\n{stdout}{stderr}")));
        };
        let (start, end) = (format!("warning: {}", faulty.message), format!(" [{name}]"));
        let run = faulty.run("");
        let titles: Vec<_> = run.stderr.lines().filter(|it| it.starts_with("warning:")).collect();
        let is_drawn = matches!(titles[..], [it] if it.starts_with(&start) && it.ends_with(&end));
        expect(is_drawn, "the example should draw just this warning", &run);
        let allowed = faulty.run(&format!("--allow {name}"));
        let is_silenced = !allowed.stderr.contains("warning:") && allowed.code == run.code;
        expect(is_silenced, "--allow should silence it, and change no verdict", &allowed);
        let run = repaired.run("");
        let is_clean = run.stderr.is_empty() && matches!(run.code, Some(0 | 12));
        expect(is_clean, "the repaired example should draw no complaint", &run);
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert_eq!(without_example, WITHOUT_EXAMPLE);
}

#[test]
fn the_manual_lists_the_warnings() {
    let mut page = format!(
        "<!-- Generated from crates/tlars-advice/src/warnings by `UPDATE_DOCS=1 cargo test`. \
         -->\n\n# Warnings\n\n`tlars explain CODE` prints one of these, and `--allow CODE` silences \
         it, also under `--strict`.\n\n{LEGEND}\n\n| Code | Meaning |\n|---|---|\n"
    );
    for code in catalog::codes() {
        page += &format!("| [`{0}`](#{0}) | {1} |\n", code.name(), catalog::summary(code));
    }
    for code in catalog::codes() {
        page += &format!("\n## {}\n\n{}\n", code.name(), catalog::explanation(code));
    }
    let path = repository("docs/reference/warnings.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    let is_current = std::fs::read_to_string(path).is_ok_and(|it| it == page);
    assert!(is_current, "docs/reference/warnings.md is stale: set UPDATE_DOCS=1");
}

#[test]
fn explain_lists_the_codes_and_tells_of_one() {
    let run = |line| Sandbox::empty().run(line);
    run("explain").exits(0).says("dead-action").says("An action is never enabled");
    run("explain dead-action").exits(0).says("+Reset == x = 1").says("--allow dead-action");
    run("explain dead-acton").exits(2).complains("did you mean `dead-action`?");
    run("explain action").exits(2).complains("`dead-action`, `idle-action`");
    run("explain E0382").exits(2).complains("`tlars explain` lists them");
}

fn with_two_warnings() -> Sandbox {
    let body = "VARIABLE x\nInit == x = 0\nJump == x = 7 /\\ x' = 8\nNext == x' = 1 - x \\/ Jump";
    Sandbox::with_model(body, "INIT Init NEXT Next")
}

#[test]
fn a_strict_run_fails_only_for_what_is_not_allowed() {
    let sandbox = with_two_warnings();
    let json = sandbox.run("check M.tla --strict --json --allow dead-action").exits(1).json();
    assert_eq!(json["warnings"].as_array().unwrap().len(), 1);
    assert_eq!(json["warnings"][0]["code"], "nothing-to-check");
    for both in ["dead-action,nothing-to-check", "dead-action --allow nothing-to-check"] {
        sandbox.run(&format!("check M.tla --strict --allow {both}")).exits(0).has_no_complaint();
    }
    sandbox.run("simulate M.tla --traces 1 --strict --allow nothing-to-check").exits(0);
    sandbox.run("tlc M").says("never enabled [dead-action]");
    sandbox.run("tlc M --allow dead-action").exits(0).never_says("never enabled");
}

#[test]
fn a_doubt_cannot_be_allowed() {
    let sandbox = with_two_warnings();
    sandbox.run("check M.tla --allow view").exits(2).complains("vouch for it with `--trust view`");
    sandbox.run("check M.tla --allow dead").exits(2).complains("`dead-action`");
    sandbox.edit("M.tla", "Init ==", "None == x > 9\nInit ==");
    sandbox.edit("M.cfg", "INIT", "CONSTRAINT None INIT");
    sandbox.run("check M.tla --allow no-initial-state").exits(154).complains("no initial state");
}

#[test]
fn the_library_allows_a_warning_too() {
    let sandbox = with_two_warnings();
    let check = tlars::Check::new(sandbox.path("M.tla"));
    assert_eq!(check.run().warnings().len(), 2);
    assert_eq!(check.clone().allow("dead-action").unwrap().run().warnings().len(), 1);
    assert!(check.allow("view").unwrap_err().to_string().contains("--trust view"));
}
