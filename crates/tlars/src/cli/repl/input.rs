//! Entries from a person, with editing and history, or else from a pipe.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Names;
use super::entry::Continuation;
use crate::cli::console;

pub(super) struct Input {
    terminal: Option<Terminal>,
    /// A line that turned out to begin the next entry.
    ahead: Option<String>,
}

struct Terminal {
    editor: Editor<Names, DefaultHistory>,
    history: Option<PathBuf>,
}

enum Line {
    Text(String),
    Cancelled,
    End,
}

impl Input {
    pub(super) fn open() -> Self {
        Self { terminal: io::stdin().is_terminal().then(Terminal::open).flatten(), ahead: None }
    }

    pub(super) fn is_interactive(&self) -> bool {
        self.terminal.is_some()
    }

    /// There is none at the end of the input. `names` are for completion.
    pub(super) fn entry(&mut self, names: impl FnOnce() -> Vec<String>) -> Option<String> {
        if let Some(terminal) = &mut self.terminal {
            terminal.editor.set_helper(Some(Names(names())));
        }
        let mut entry = match self.line("tla> ") {
            Line::Text(line) => line,
            Line::Cancelled => String::new(),
            Line::End => return None,
        };
        while let continuation @ (Continuation::Yes | Continuation::IfListed) =
            Continuation::of(&entry)
        {
            match self.line("...> ") {
                Line::Text(line) if continuation.takes(&line) => entry = format!("{entry}\n{line}"),
                Line::Text(line) => {
                    self.ahead = Some(line);
                    break;
                }
                Line::Cancelled => return Some(String::new()),
                Line::End => break,
            }
        }
        self.terminal.iter_mut().for_each(|terminal| terminal.remember(&entry));
        Some(entry)
    }

    fn line(&mut self, prompt: &str) -> Line {
        if let Some(line) = self.ahead.take() {
            return Line::Text(line);
        }
        let Some(terminal) = &mut self.terminal else {
            let mut bytes = Vec::new();
            return match io::stdin().lock().read_until(b'\n', &mut bytes) {
                Ok(1..) => Line::Text(String::from_utf8_lossy(&bytes).trim_end().to_owned()),
                _ => Line::End,
            };
        };
        match terminal.editor.readline(prompt) {
            Ok(line) => Line::Text(line),
            Err(ReadlineError::Interrupted) => Line::Cancelled,
            Err(_) => Line::End,
        }
    }
}

impl Terminal {
    fn open() -> Option<Self> {
        let config = Config::builder().completion_type(CompletionType::List).build();
        let (mut editor, history) = (Editor::with_config(config).ok()?, history_file());
        if let Some(path) = &history {
            // There is none the first time.
            let _ = editor.load_history(path);
        }
        console::say("Type a TLA+ expression, or :help.");
        Some(Self { editor, history })
    }

    /// It is saved at once, since Ctrl-C during an evaluation ends the process.
    fn remember(&mut self, entry: &str) {
        if let (Ok(true), Some(path)) = (self.editor.add_history_entry(entry), &self.history) {
            let _ = self.editor.append_history(path);
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let folder = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("tlars");
    fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}
