//! The command line of Java's launcher: options, then what to run, then its arguments.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::path::Path;
use std::{env, fs};

use crate::cli::console;
use crate::cli::jvm::Jvm;

/// Java reads options from these before those of its command line.
const VARIABLES: [&str; 2] = ["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS"];

/// Options about Java's own modules. Each has a value, after `=` or in the next word.
const FOR_MODULES: &[&str] = &[
    "-p",
    "--module-path",
    "--upgrade-module-path",
    "--add-modules",
    "--add-opens",
    "--add-exports",
    "--add-reads",
    "--limit-modules",
    "--enable-native-access",
];

pub(super) struct Launch {
    pub(super) jvm: Jvm,
    pub(super) target: Target,
    pub(super) words: Vec<String>,
    /// Why tlars cannot serve this line, though a real Java might.
    pub(super) fault: Option<String>,
}

pub(super) enum Target {
    Version {
        print: fn(&str),
    },
    Class(String),
    /// In words for the user.
    Other(String),
}

impl Launch {
    pub(super) fn parse(given: &[OsString]) -> Result<Self, String> {
        let mut fault = (given.iter().find(|word| word.to_str().is_none()))
            .map(|word| format!("the argument {} is not UTF-8", word.display()));
        let preset = VARIABLES.iter().flat_map(env::var).flat_map(|options| split(&options));
        let mut words: VecDeque<_> =
            preset.chain(given.iter().map(|word| word.to_string_lossy().into_owned())).collect();
        let mut jvm =
            Jvm { class_path: env::var("CLASSPATH").unwrap_or_default(), ..Jvm::default() };
        let target = loop {
            let Some(word) = words.pop_front() else {
                break Target::Other("a line that names no class".to_owned());
            };
            let (name, attached) = match word.split_once('=') {
                Some((name, value)) if name.starts_with("--") => (name, Some(value.to_owned())),
                _ => (word.as_str(), None),
            };
            let value =
                || attached.or_else(|| words.pop_front()).ok_or(format!("{name} needs a value"));
            match name {
                "-version" => break Target::Version { print: console::note },
                "--version" => break Target::Version { print: console::say },
                "-cp" | "-classpath" | "--class-path" => jvm.class_path = value()?,
                "-jar" => {
                    // Java then heeds no other class path.
                    jvm.class_path = value()?;
                    break of_jar(jvm.class_path.clone());
                }
                "-m" | "--module" => break Target::Other(value()?),
                _ if FOR_MODULES.contains(&name) => _ = value()?,
                _ if jvm.take(&word) => {}
                _ if word.starts_with('-') => {
                    fault.get_or_insert(format!("the Java option {word} is not supported"));
                }
                _ => match word.strip_prefix('@') {
                    Some(file) => words = read(file)?.into_iter().chain(words).collect(),
                    None => break Target::Class(word),
                },
            }
        };
        Ok(Self { jvm, target, words: words.into(), fault })
    }
}

fn of_jar(jar: String) -> Target {
    let name = Path::new(&jar).file_name().unwrap_or_default().to_string_lossy();
    if name.starts_with("tla2tools") {
        Target::Class("tlc2.TLC".into())
    } else {
        Target::Other(jar)
    }
}

/// The words of an `@file`.
fn read(file: &str) -> Result<Vec<String>, String> {
    let bytes = fs::read(file).map_err(|error| format!("cannot read {file}: {error}"))?;
    let words = split(&tlars_syntax::decode(&bytes).text);
    match words.iter().find(|word| word.starts_with('@')) {
        Some(other) => Err(format!("{file} names {other}, but such files cannot be nested")),
        None => Ok(words),
    }
}

/// Splits at white space outside quotes. `#` starts a comment, and within quotes `\` escapes.
fn split(text: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None, '#') if word.is_none() => _ = characters.find(|&it| it == '\n'),
            (None, '"' | '\'') => {
                quote = Some(character);
                word.get_or_insert_default();
            }
            (None, _) if character.is_whitespace() => words.extend(word.take()),
            (Some(open), _) if open == character => quote = None,
            (Some(_), '\\') => word.get_or_insert_default().extend(characters.next()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
}
