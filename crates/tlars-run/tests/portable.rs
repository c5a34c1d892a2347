//! A run needs nothing but its world, so that an editor or a browser can hold one.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tlars_check::Incomplete;
use tlars_model::Request;
use tlars_run::exit;
use tlars_run::export::{Format, Output};
use tlars_run::report::{Cut, Report};
use tlars_run::run::{Job, Journal, Reporter, run};
use tlars_world::{Content, StopToken, Work, World, WriteMode};

/// It has no second thread, and its clock gains a second whenever it is read.
#[derive(Default)]
struct InMemory {
    files: Mutex<BTreeMap<PathBuf, Vec<u8>>>,
    seconds: AtomicU64,
    printed: Mutex<Vec<String>>,
}

impl World for InMemory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let file = self.files.lock().unwrap().get(&self.resolve(path)).cloned();
        file.ok_or(ErrorKind::NotFound.into())
    }

    fn write(&self, path: &Path, _: WriteMode, content: Content) -> io::Result<()> {
        let mut bytes = Vec::new();
        content(&mut bytes)?;
        self.files.lock().unwrap().insert(self.resolve(path), bytes);
        Ok(())
    }

    fn variables(&self) -> Vec<(OsString, OsString)> {
        vec![("GREETING".into(), "hello".into())]
    }

    fn clock(&self) -> Duration {
        Duration::from_secs(self.seconds.fetch_add(1, Ordering::Relaxed))
    }

    fn cores(&self) -> usize {
        1
    }

    fn spawn(&self, _: String, _: usize, _: Work<'static>) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    fn run_watched(&self, _: usize, work: Work, _: &dyn Fn()) -> io::Result<()> {
        work();
        Ok(())
    }
}

impl Reporter for InMemory {
    fn print(&self, line: &str) {
        self.printed.lock().unwrap().push(line.to_owned());
    }
}

const COUNTER: &str = "---- MODULE Counter ----
EXTENDS Naturals, IOUtils, TLC, Limits
VARIABLE n
ASSUME PrintT(IOEnv.GREETING)
Init == n = 0
Next == n' = (n + 1) % Limit
Small == n < 3
====";
const LIMITS: &str = "---- MODULE Limits ----
EXTENDS Json
Limit == JsonDeserialize(\"limit.json\").limit
====";

fn check(config: &str, adjust: impl FnOnce(&mut Job)) -> (Report, Arc<InMemory>) {
    let world = Arc::new(InMemory::default());
    let files = [
        ("Counter.tla", COUNTER),
        ("Counter.cfg", config),
        ("Limits.tla", LIMITS),
        ("limit.json", r#"{"limit": 5}"#),
    ];
    world.files.lock().unwrap().extend(files.map(|(name, text)| (name.into(), text.into())));
    let request = Request { spec: "Counter.tla".into(), ..Request::default() };
    let stop = StopToken::new(world.clone(), None, Arc::default());
    let mut job = Job { world: world.clone(), stop, ..Job::new(request) };
    adjust(&mut job);
    let journal = Journal::new(job, world.clone());
    (tlars_eval::with_large_stack(|| run(&journal, tlars_value::Store::new()).0), world)
}

#[test]
fn modules_data_and_variables_come_from_the_world_and_outputs_go_there() {
    let dump = Output { format: Format::Dump, path: "states".into() };
    let (report, world) = check("INIT Init NEXT Next", |job| job.outputs.push(dump));
    assert_eq!(report.exit_code(), exit::SUCCESS, "{:?}", report.findings);
    assert_eq!(report.counts().unwrap().distinct, 5);
    assert_eq!(*world.printed.lock().unwrap(), ["\"hello\""]);
    assert!(world.read("states".as_ref()).unwrap().ends_with(b"State 5:\nn = 4\n\n"));
}

#[test]
fn a_violation_has_its_trace() {
    let (report, _) = check("INIT Init NEXT Next INVARIANT Small", |_| {});
    assert_eq!((report.exit_code(), report.trace().unwrap().states.len()), (exit::SAFETY, 4));
}

#[test]
fn an_output_may_not_replace_the_data_of_the_world() {
    let dump = Output { format: Format::Dump, path: "limit.json".into() };
    let (report, world) = check("INIT Init NEXT Next", |job| job.outputs.push(dump));
    assert_eq!(report.exit_code(), exit::SYSTEM);
    assert_eq!(world.read("limit.json".as_ref()).unwrap(), br#"{"limit": 5}"#);
}

#[test]
fn the_time_limit_goes_by_the_clock_of_the_world() {
    let limit = Some(Duration::from_secs(1));
    let (report, _) = check("INIT Init NEXT Next", |job| job.stop = job.stop.with_limit(limit));
    assert!(matches!(report.cut, Some(Cut::Incomplete(Incomplete::MaxTime))), "{:?}", report.cut);
}
