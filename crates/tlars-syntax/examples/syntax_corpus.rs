//! `syntax_corpus DIR` holds the parser to a folder of tests in tree-sitter's corpus format.
//!
//! Each input must be refused if it is marked `:error`, and otherwise give the expected nesting
//! of bulleted lists and their items. Lists inside proofs are not compared: the tree has no proofs.

#[path = "../tests/syntax/outline.rs"]
mod outline;

use std::{fs, io, path::Path, process::ExitCode};

use tlars_syntax::{Diagnostic, FileKind, Sources, find_modules, load, parse_module};

fn main() -> io::Result<ExitCode> {
    let Some(folder) = std::env::args_os().nth(1) else {
        eprintln!("usage: syntax_corpus DIR");
        return Ok(ExitCode::FAILURE);
    };
    let mut verdicts = Vec::new();
    check_folder(Path::new(&folder), &mut verdicts)?;
    let passed = verdicts.iter().filter(|&&passed| passed).count();
    println!("{passed} of {} syntax cases pass", verdicts.len());
    Ok(ExitCode::from(u8::from(passed == 0 || passed < verdicts.len())))
}

fn check_folder(folder: &Path, verdicts: &mut Vec<bool>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            check_folder(&path, verdicts)?;
            continue;
        }
        for case in split_at_rules(&fs::read_to_string(&path)?, '=')[1..].chunks_exact(2) {
            let (title, halves) = (case[0].trim(), split_at_rules(&case[1], '-'));
            let expected = (!title.contains(":error")).then(|| &halves[halves.len() - 1][..]);
            let difference = compare(&halves[0], expected);
            if let Some(difference) = &difference {
                println!("{}: {title}: {difference}", path.display());
            }
            verdicts.push(difference.is_none());
        }
    }
    Ok(())
}

/// Splits at lines such as `=====|||`.
fn split_at_rules(text: &str, rule: char) -> Vec<String> {
    let lines: Vec<_> = text.lines().collect();
    let is_rule =
        |line: &&str| line.starts_with(rule) && line.trim_start_matches(rule).trim_end() == "|||";
    lines.split(is_rule).map(|lines| lines.join("\n")).collect()
}

fn compare(input: &str, expected: Option<&str>) -> Option<String> {
    match (parse(input), expected) {
        (Err(_), None) => None,
        (Ok(_), None) => Some("accepted".into()),
        (Err(error), Some(_)) => Some(format!("refused: {error}")),
        (Ok(actual), Some(expected)) => {
            let (actual, expected) = (Tree::read(&actual).lists(), Tree::read(expected).lists());
            (actual != expected).then(|| format!("has the lists {actual} instead of {expected}"))
        }
    }
}

fn parse(input: &str) -> Result<String, Diagnostic> {
    let mut sources = Sources::default();
    let file = load(&mut sources, "input", input.as_bytes(), FileKind::Modules)?.file;
    let modules = find_modules(&sources, file)?;
    modules.iter().map(|text| Ok(outline::module(&parse_module(&sources, text)?.tree))).collect()
}

/// An S-expression.
#[derive(Default)]
struct Tree {
    head: String,
    children: Vec<Tree>,
}

impl Tree {
    fn read(text: &str) -> Self {
        let mut open = vec![Self::default()];
        for token in text.replace('(', " (").replace(')', " ) ").split_whitespace() {
            let finished = match token.strip_prefix('(') {
                Some(head) => {
                    open.push(Self { head: head.into(), children: Vec::new() });
                    continue;
                }
                None if token == ")" && open.len() > 1 => open.pop(),
                None if token.ends_with(':') => None,
                None => Some(Self::default()),
            };
            let parent = open.len() - 1;
            open[parent].children.extend(finished);
        }
        open.swap_remove(0)
    }

    /// The tree with everything but its lists and their items left out.
    fn lists(&self) -> String {
        let items =
            || self.children.iter().map(|item| format!("[{}]", item.lists())).collect::<String>();
        match self.head.as_str() {
            "conj_list" | "and-list" => format!("and({})", items()),
            "disj_list" | "or-list" => format!("or({})", items()),
            "terminal_proof" | "non_terminal_proof" | "use_or_hide" => String::new(),
            _ => self.children.iter().map(Self::lists).collect(),
        }
    }
}
