//! A folder of specifications in which to run the binary.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

pub(crate) const TLARS: &str = env!("CARGO_BIN_EXE_tlars");

/// A path in the repository.
pub(crate) fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

pub(crate) struct Sandbox(TempDir);

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Run {
    /// Absent if a signal ended the process.
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Sandbox {
    pub(crate) fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With the files of `specs/` and `tests/fixtures/`.
    pub(crate) fn new() -> Self {
        let sandbox = Self::empty();
        sandbox.copy_in("specs", "");
        sandbox.copy_in("tests/fixtures", "");
        sandbox
    }

    /// With M.tla, of which `body` is the inside, and M.cfg.
    pub(crate) fn with_model(body: &str, config: &str) -> Self {
        let sandbox = Self::empty();
        sandbox
            .write("M.tla", format!("---- MODULE M ----\nEXTENDS Integers, TLC\n{body}\n====\n"));
        sandbox.write("M.cfg", config);
        sandbox
    }

    /// Copies the files of one of the repository's folders, but not its subfolders.
    pub(crate) fn copy_in(&self, from: &str, to: &str) {
        fs::create_dir_all(self.path(to)).unwrap();
        for entry in fs::read_dir(repository(from)).unwrap().map(Result::unwrap) {
            if entry.path().is_file() {
                fs::copy(entry.path(), self.path(to).join(entry.file_name())).unwrap();
            }
        }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} lacks {old}");
        self.write(name, text.replacen(old, new, 1));
    }

    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let mut files: Vec<_> =
            fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().path()).collect();
        files.sort();
        files
    }

    /// `line` is split at spaces, except between single quotes.
    pub(crate) fn command(&self, line: &str) -> Command {
        self.command_of(TLARS, line)
    }

    pub(crate) fn command_of(&self, program: impl AsRef<OsStr>, line: &str) -> Command {
        let mut command = self.program(program);
        for (index, part) in line.split('\'').enumerate() {
            match index % 2 {
                0 => command.args(part.split_whitespace()),
                _ => command.arg(part),
            };
        }
        command
    }

    pub(crate) fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    pub(crate) fn run_with_input(&self, line: &str, input: &str) -> Run {
        let mut child = self.command(line).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// Runs a script in which `tlars` is the binary under test.
    #[cfg(unix)]
    pub(crate) fn shell(&self, script: &str) -> Run {
        let script = format!("tlars() {{ \"$TLARS\" \"$@\"; }}\n{script}");
        self.program("sh").args(["-c", &script]).env("TLARS", TLARS).output().unwrap().into()
    }

    pub(crate) fn program(&self, name: impl AsRef<OsStr>) -> Command {
        #[cfg(unix)]
        pass_on_no_ignored_signal();
        let mut command = Command::new(name);
        command.current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }
}

/// Tests run in the background ignore signals, and so would the binary. A handler is not inherited.
#[cfg(unix)]
fn pass_on_no_ignored_signal() {
    use signal_hook::consts::{SIGHUP, SIGINT};
    static HANDLERS: std::sync::Once = std::sync::Once::new();
    HANDLERS.call_once(|| {
        for signal in [SIGHUP, SIGINT] {
            let always = std::sync::Arc::new(true.into());
            signal_hook::flag::register_conditional_default(signal, always).unwrap();
        }
    });
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub(crate) fn exits(&self, code: i32) -> &Self {
        self.expect(self.code == Some(code), &format!("exit code {code}"))
    }

    #[track_caller]
    pub(crate) fn says(&self, text: &str) -> &Self {
        self.expect(self.stdout.contains(text), &format!("on standard output: {text}"))
    }

    #[track_caller]
    pub(crate) fn never_says(&self, text: &str) -> &Self {
        self.expect(!self.stdout.contains(text), &format!("not on standard output: {text}"))
    }

    #[track_caller]
    pub(crate) fn complains(&self, text: &str) -> &Self {
        self.expect(self.stderr.contains(text), &format!("on standard error: {text}"))
    }

    #[track_caller]
    pub(crate) fn has_no_complaint(&self) -> &Self {
        self.expect(self.stderr.is_empty(), "nothing on standard error")
    }

    /// The output ends with the summary lines of a complete search.
    #[track_caller]
    pub(crate) fn finishes(&self, generated: u64, distinct: u64, depth: u64) -> &Self {
        let summary = format!(
            "\n{generated} states generated, {distinct} distinct states found, 0 states left on \
             queue.\nThe depth of the complete state graph search is {depth}.\n"
        );
        self.expect(self.stdout.ends_with(&summary), &summary)
    }

    #[track_caller]
    pub(crate) fn has_trace_of(&self, length: usize) -> &Self {
        let states = self.stdout.lines().filter(|line| line.starts_with("State "));
        self.expect(states.count() == length, &format!("a trace of {length} states"))
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    #[track_caller]
    fn expect(&self, holds: bool, what: &str) -> &Self {
        let Self { code, stdout, stderr } = self;
        assert!(holds, "expected {what}\ncode: {code:?}\nstdout:\n{stdout}\nstderr:\n{stderr}");
        self
    }
}
