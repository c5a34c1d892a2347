//! Runs the `console` blocks of the docs and the examples of `--help`, in a copy of `specs/`.
//!
//! A line that starts with `$ ` is a command, and the lines up to the next are what it prints on
//! both streams. A line of `...` stands for any number of lines.

use crate::sandbox::{Sandbox, repository};

#[test]
fn the_docs_show_what_their_commands_print() {
    let files = repository("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for path in files.filter(|path| path.extension().is_some_and(|it| it == "md")) {
        let (page, text) = (path.display(), std::fs::read_to_string(&path).unwrap());
        let sandbox = specs();
        let blocks =
            text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
        let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
        count += examples.len();
        for example in examples {
            let shown: Vec<_> = example.lines().map(str::trim_end).collect();
            let output = sandbox.shell(&format!("exec 2>&1\n{}", shown[0])).stdout;
            let printed: Vec<_> = output.lines().map(str::trim_end).collect();
            assert!(matches(&shown[1..], &printed), "in {page}, `{}` prints\n{output}", shown[0]);
        }
    }
    assert!(count >= 10, "only {count} examples were found");
}

/// Gives the examples a home folder, and a `java` in which `tlars tlc` stands in for TLC.
const SETUP: &str = r#"mkdir -p bin .config/fish/completions && touch tla2tools.jar
ln -s "$TLARS" bin/tlars
echo '#!/bin/sh
until [ "$1" = tlc2.TLC ]; do shift; done; shift; exec tlars tlc --lib "$HOME" "$@"' > bin/java
chmod +x bin/java
HOME=$PWD PATH=$PWD/bin:$PATH bash -ex examples"#;

#[test]
fn the_examples_of_every_help_text_succeed() {
    let help = |command: &str| Sandbox::empty().run(&format!("help {command}")).stdout;
    let overview = help("");
    let lines = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = lines.map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|command| *command != "help").chain([""]) {
        let (sandbox, help) = (specs(), help(command));
        let (_, examples) = help.split_once("\nExample").unwrap().1.split_once('\n').unwrap();
        sandbox.write("examples", examples);
        sandbox.shell(SETUP).exits(0);
    }
}

fn specs() -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.copy_in("specs", "");
    sandbox.copy_in("specs/logs", "logs");
    sandbox.copy_in("specs/procedural", "procedural");
    sandbox
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}
