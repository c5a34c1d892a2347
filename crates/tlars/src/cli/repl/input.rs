//! Lines from a person, with editing and history, or else from a pipe.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::cli::console;

pub(super) enum Input {
    Terminal { editor: Box<DefaultEditor>, history: Option<PathBuf> },
    Pipe,
}

impl Input {
    pub(super) fn open() -> Self {
        let editor = io::stdin().is_terminal().then(DefaultEditor::new);
        let Some(Ok(mut editor)) = editor else { return Self::Pipe };
        let history = history_file();
        if let Some(path) = &history {
            // There is none the first time.
            let _ = editor.load_history(path);
        }
        console::say("Type a TLA+ expression, or :help.");
        Self::Terminal { editor: Box::new(editor), history }
    }

    pub(super) fn is_interactive(&self) -> bool {
        matches!(self, Self::Terminal { .. })
    }

    /// There is none at the end of the input.
    pub(super) fn line(&mut self) -> Option<String> {
        let Self::Terminal { editor, history } = self else {
            let mut bytes = Vec::new();
            io::stdin().lock().read_until(b'\n', &mut bytes).ok().filter(|&length| length > 0)?;
            return Some(String::from_utf8_lossy(&bytes).trim_end().to_owned());
        };
        match editor.readline("tla> ") {
            Ok(line) => {
                // Saved at once, since Ctrl-C during an evaluation ends the process.
                if let (Ok(true), Some(path)) = (editor.add_history_entry(&line), history) {
                    let _ = editor.append_history(path);
                }
                Some(line)
            }
            Err(ReadlineError::Interrupted) => Some(String::new()),
            Err(_) => None,
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let folder = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("tlars");
    fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}
