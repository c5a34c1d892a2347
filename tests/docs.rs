//! Runs the `console` blocks of the docs, in a copy of `specs/`.
//!
//! A line that starts with `$ ` is a command, and the lines up to the next are what it prints on
//! both streams. A line of `...` stands for any number of lines.

use crate::sandbox::{Sandbox, repository};

#[test]
fn the_docs_show_what_their_commands_print() {
    for page in ["docs/walkthrough.md", "docs/commands.md", "docs/formats.md"] {
        let text = std::fs::read_to_string(repository(page)).unwrap();
        let sandbox = Sandbox::empty();
        sandbox.copy_in("specs", "");
        let blocks =
            text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
        let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
        assert!(!examples.is_empty(), "{page} has no example");
        for example in examples {
            let shown: Vec<_> = example.lines().map(str::trim_end).collect();
            let output = sandbox.shell(&format!("exec 2>&1\n{}", shown[0])).stdout;
            let printed: Vec<_> = output.lines().map(str::trim_end).collect();
            assert!(matches(&shown[1..], &printed), "in {page}, `{}` prints\n{output}", shown[0]);
        }
    }
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}
