//! A run in the background, and the processes that it has started. No wait here is without a limit.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::sandbox::Run;

const TIME_LIMIT: Duration = Duration::from_secs(120);

/// It has a group of its own, as a terminal would give it.
pub(super) struct Running {
    first: Child,
    streams: TempDir,
}

#[track_caller]
pub(super) fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < TIME_LIMIT, "it has not happened in {TIME_LIMIT:?}");
        sleep(Duration::from_millis(5));
    }
}

/// A negative id stands for a group.
pub(super) fn signal(id: i64, name: &str) {
    let script = format!("kill -s {name} -- {id}");
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

impl Running {
    pub(super) fn start(mut command: Command) -> Self {
        let streams = TempDir::new().unwrap();
        let file = |name| File::create(streams.path().join(name)).unwrap();
        let first =
            command.process_group(0).stdout(file("out")).stderr(file("err")).spawn().unwrap();
        Self { first, streams }
    }

    pub(super) fn id(&self) -> i64 {
        self.first.id().into()
    }

    pub(super) fn has_ended(&mut self) -> bool {
        self.first.try_wait().unwrap().is_some()
    }

    pub(super) fn stdout(&self) -> String {
        fs::read_to_string(self.streams.path().join("out")).unwrap()
    }

    /// The id of the child with this rank, and the port of the first process.
    pub(super) fn child(&self, rank: usize) -> (i64, u16) {
        let port_of = |(id, folder): (i64, PathBuf)| {
            let line = fs::read_to_string(folder.join("cmdline")).ok()?;
            let port =
                line.split('\0').find_map(|it| it.strip_prefix(&format!("--child={rank}:")))?;
            Some((id, port.parse().ok()?))
        };
        let mut child = None;
        wait_until(|| {
            child = self.group().find_map(port_of);
            child.is_some()
        });
        child.unwrap()
    }

    /// For each process, the clock ticks for which it has run.
    pub(super) fn processor_times(&self) -> Vec<u64> {
        let ticks = |(_, folder): (i64, PathBuf)| {
            let status = fs::read_to_string(folder.join("stat")).unwrap();
            let fields = status.rsplit_once(") ").unwrap().1.split(' ');
            fields.skip(11).take(2).map(|it| it.parse::<u64>().unwrap()).sum()
        };
        self.group().map(ticks).collect()
    }

    /// Also checks that the first process, unless it was killed, has outlived all the others.
    #[track_caller]
    pub(super) fn end(mut self) -> Run {
        wait_until(|| self.has_ended());
        let code = self.first.wait().unwrap().code();
        wait_until(|| code.is_some() || self.group().count() == 0);
        let stderr = fs::read_to_string(self.streams.path().join("err")).unwrap();
        let run = Run { code, stdout: self.stdout(), stderr };
        assert_eq!(self.group().count(), 0, "a process is left of {run:?}");
        assert!(!run.stderr.contains("panicked"), "{run:?}");
        run
    }

    /// The processes that are alive, with their folders in `/proc`.
    fn group(&self) -> impl Iterator<Item = (i64, PathBuf)> {
        fs::read_dir("/proc").unwrap().flatten().filter_map(|entry| {
            let id = entry.file_name().to_str()?.parse().ok()?;
            let status = fs::read_to_string(entry.path().join("stat")).ok()?;
            let fields: Vec<_> = status.rsplit_once(") ")?.1.split(' ').collect();
            (fields[0] != "Z" && fields[2] == self.id().to_string()).then(|| (id, entry.path()))
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.first.kill();
        _ = self.first.wait();
    }
}
