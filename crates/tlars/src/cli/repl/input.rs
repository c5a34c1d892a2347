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

use super::completion::NameCompleter;
use super::entry::{FurtherLines, looks_like_item};
use crate::cli::console;

/// How long a finished line waits for one that continues it. Whoever writes to the pipe may be
/// waiting for the answer.
const PATIENCE: Duration = Duration::from_millis(250);

pub(super) struct EntryReader {
    source: LineSource,
    /// A line that turned out to begin the next entry.
    ahead: Option<String>,
}

enum LineSource {
    Terminal(Box<Terminal>),
    Pipe(Receiver<String>),
}

struct Terminal {
    editor: Editor<NameCompleter, DefaultHistory>,
    history: Option<PathBuf>,
}

impl EntryReader {
    pub(super) fn open() -> Self {
        let source = match io::stdin().is_terminal().then(Terminal::open).flatten() {
            Some(terminal) => LineSource::Terminal(Box::new(terminal)),
            None => LineSource::Pipe(piped_lines()),
        };
        Self { source, ahead: None }
    }

    pub(super) fn is_interactive(&self) -> bool {
        matches!(self.source, LineSource::Terminal(_))
    }

    /// There is none at the end of the input. `names` are for completion.
    pub(super) fn entry(&mut self, names: impl FnOnce() -> Vec<String>) -> Option<String> {
        if let LineSource::Terminal(terminal) = &mut self.source {
            terminal.editor.set_helper(Some(NameCompleter(names())));
        }
        let mut entry = match self.line("tla> ", Duration::MAX) {
            Err(ReadlineError::Interrupted) => String::new(),
            line => line.ok()?,
        };
        loop {
            let continuation = FurtherLines::of(&entry, !self.is_interactive());
            let patience = match continuation {
                FurtherLines::None => break,
                FurtherLines::Fragments => PATIENCE,
                FurtherLines::Block | FurtherLines::Any => Duration::MAX,
            };
            match self.line("...> ", patience) {
                Ok(line) if continuation.takes(&entry, &line) => entry = format!("{entry}\n{line}"),
                Ok(line) => {
                    if continuation == FurtherLines::Fragments && looks_like_item(&entry, &line) {
                        console::note(&format!(
                            "`{}` is an entry of its own. A list of several lines starts on the \
                             line after `==`.",
                            printable(line.trim())
                        ));
                    }
                    self.ahead = Some(line);
                    break;
                }
                Err(ReadlineError::Interrupted) => return Some(String::new()),
                Err(_) => break,
            }
        }
        if let LineSource::Terminal(terminal) = &mut self.source {
            terminal.remember(&entry);
        }
        Some(entry)
    }

    /// A person is waited for, whatever the `patience`.
    fn line(&mut self, prompt: &str, patience: Duration) -> rustyline::Result<String> {
        if let Some(line) = self.ahead.take() {
            return Ok(line);
        }
        match &mut self.source {
            LineSource::Pipe(lines) => lines.recv_timeout(patience).or(Err(ReadlineError::Eof)),
            LineSource::Terminal(terminal) => terminal.editor.readline(prompt),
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
