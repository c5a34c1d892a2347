//! Entries from a person, with editing and history, or else from a pipe.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, fs, thread};

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};
use tlars_syntax::{decode, printable};

use super::completion::Names;
use super::entry::{Continuation, looks_like_item};
use crate::cli::console;

/// How long a finished line waits for one that continues it. Whoever writes to the pipe may be
/// waiting for the answer.
const PATIENCE: Duration = Duration::from_millis(250);

pub(super) struct Input {
    source: Source,
    /// A line that turned out to begin the next entry.
    ahead: Option<String>,
}

enum Source {
    Terminal(Box<Terminal>),
    Pipe(Receiver<String>),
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
        let source = match io::stdin().is_terminal().then(Terminal::open).flatten() {
            Some(terminal) => Source::Terminal(Box::new(terminal)),
            None => Source::Pipe(piped_lines()),
        };
        Self { source, ahead: None }
    }

    pub(super) fn is_interactive(&self) -> bool {
        matches!(self.source, Source::Terminal(_))
    }

    /// There is none at the end of the input. `names` are for completion.
    pub(super) fn entry(&mut self, names: impl FnOnce() -> Vec<String>) -> Option<String> {
        if let Source::Terminal(terminal) = &mut self.source {
            terminal.editor.set_helper(Some(Names(names())));
        }
        let mut entry = match self.line("tla> ", Duration::MAX) {
            Line::Text(line) => line,
            Line::Cancelled => String::new(),
            Line::End => return None,
        };
        loop {
            let continuation = Continuation::of(&entry, !self.is_interactive());
            let patience = match continuation {
                Continuation::None => break,
                Continuation::Fragments => PATIENCE,
                Continuation::Block | Continuation::Any => Duration::MAX,
            };
            match self.line("...> ", patience) {
                Line::Text(line) if continuation.takes(&entry, &line) => {
                    entry = format!("{entry}\n{line}")
                }
                Line::Text(line) => {
                    if continuation == Continuation::Fragments && looks_like_item(&entry, &line) {
                        console::note(&format!(
                            "`{}` is an entry of its own. A list of several lines starts on the \
                             line after `==`.",
                            printable(line.trim())
                        ));
                    }
                    self.ahead = Some(line);
                    break;
                }
                Line::Cancelled => return Some(String::new()),
                Line::End => break,
            }
        }
        if let Source::Terminal(terminal) = &mut self.source {
            terminal.remember(&entry);
        }
        Some(entry)
    }

    /// A person is waited for, whatever the `patience`.
    fn line(&mut self, prompt: &str, patience: Duration) -> Line {
        if let Some(line) = self.ahead.take() {
            return Line::Text(line);
        }
        match &mut self.source {
            Source::Pipe(lines) => lines.recv_timeout(patience).map_or(Line::End, Line::Text),
            Source::Terminal(terminal) => match terminal.editor.readline(prompt) {
                Ok(line) => Line::Text(line),
                Err(ReadlineError::Interrupted) => Line::Cancelled,
                Err(_) => Line::End,
            },
        }
    }
}

fn piped_lines() -> Receiver<String> {
    let (sender, receiver) = mpsc::sync_channel(0);
    thread::spawn(move || {
        let mut lines = io::stdin().lock().split(b'\n').map_while(Result::ok);
        lines.try_for_each(|it| sender.send(decode(&it).text.trim_end().to_owned()))
    });
    receiver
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
