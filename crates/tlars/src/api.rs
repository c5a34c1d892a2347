//! The library's API. It is a thin layer of its own types over the internal report, so that what
//! lies beneath can change freely while this only ever grows.

mod outcome;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use tlars_eval::Printer;
use tlars_model::Request;
use tlars_run::run::{self, Job, Journal, Mode, Reporter, SearchSettings};
use tlars_world::StopToken;

pub use outcome::{Counts, Ending, Outcome, State, Trace, Verdict, Violation};
pub use tlars_syntax::Doubt;

/// A model to check, and how. Each setting has the default of `tlars check`.
#[derive(Clone)]
#[must_use = "nothing is checked until `run` is called"]
pub struct Check {
    job: Job,
    search: SearchSettings,
    max_time: Option<Duration>,
    interrupt: Arc<AtomicBool>,
}

/// A code that no warning has. Its text says what may have been meant.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct UnknownCode(String);

impl Check {
    /// A check of the root module in the file `spec`, with the .cfg file of the same name.
    pub fn new(spec: impl Into<PathBuf>) -> Self {
        let request = Request { spec: spec.into(), ..Request::default() };
        Self {
            job: Job { is_alone_in_process: false, ..Job::new(request) },
            search: SearchSettings::default(),
            max_time: None,
            interrupt: Arc::default(),
        }
    }

    /// Uses another configuration file.
    pub fn config(mut self, path: impl Into<PathBuf>) -> Self {
        self.job.request.config = Some(path.into());
        self
    }

    /// Also looks for modules in this folder.
    pub fn library(mut self, folder: impl Into<PathBuf>) -> Self {
        self.job.libraries.push(folder.into());
        self
    }

    /// Sets a constant, overruling the configuration. `value` is written as in a .cfg file.
    pub fn constant(mut self, name: &str, value: &str) -> Self {
        self.job.request.overrides.constants.push(format!("{name}={value}"));
        self
    }

    /// Checks a TLA+ expression as an invariant, besides those of the configuration.
    pub fn invariant(mut self, expression: &str) -> Self {
        self.job.request.overrides.invariants.push(expression.to_owned());
        self
    }

    /// Allows states in which no action is enabled, whatever the configuration says.
    pub fn allow_deadlock(mut self, allow: bool) -> Self {
        self.job.settings.check_deadlock = !allow;
        self
    }

    /// Lets the specification write files and run programs.
    pub fn allow_io(mut self, allow: bool) -> Self {
        self.job.settings.allow_io = allow;
        self
    }

    /// Whether to use the configuration's `SYMMETRY`.
    pub fn use_symmetry(mut self, is_used: bool) -> Self {
        self.job.settings.use_symmetry = is_used;
        self
    }

    /// Whether to use the configuration's `VIEW`.
    pub fn use_view(mut self, is_used: bool) -> Self {
        self.job.settings.use_view = is_used;
        self
    }

    /// Takes it on your word that this is sound, where the verdict would be [`Verdict::Unproved`].
    pub fn trust(mut self, kind: Doubt) -> Self {
        self.job.settings.trusted.push(kind);
        self
    }

    /// Does not give the warning with this code, such as `dead-action`. An error or a doubt has none.
    pub fn allow(mut self, code: &str) -> Result<Self, UnknownCode> {
        self.job.allowed.push(tlars_advice::catalog::code_named(code).map_err(UnknownCode)?);
        Ok(self)
    }

    /// Sets the number of threads. Zero, the default, means one for each core.
    pub fn workers(mut self, count: usize) -> Self {
        self.job.settings.workers = count;
        self
    }

    /// Moves states to the temporary folder past this many bytes of memory.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.job.memory = Some(bytes);
        self
    }

    /// Stops, [incomplete](Verdict::Incomplete), rather than find more distinct states than this.
    pub fn max_states(mut self, count: u64) -> Self {
        self.search.max_states = Some(count);
        self
    }

    /// Stops, [incomplete](Verdict::Incomplete), at the first state after this long.
    pub fn max_time(mut self, limit: Duration) -> Self {
        self.max_time = Some(limit);
        self
    }

    /// Stops, [incomplete](Verdict::Incomplete), at the first state after `flag` becomes true.
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = flag;
        self
    }

    /// Receives what the specification prints, from any thread. By default that is dropped.
    pub fn on_print(mut self, receiver: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.job.settings.printer = Arc::new(receiver);
        self
    }

    /// Checks the model. This prints nothing, and handles no signal.
    ///
    /// A file that is missing or faulty is an outcome like any other: see [`Verdict::Error`].
    pub fn run(&self) -> Outcome {
        let stop = StopToken::new(self.job.world.clone(), self.max_time, self.interrupt.clone());
        let job = Job { stop, mode: Mode::Search(self.search.clone()), ..self.job.clone() };
        #[allow(unsafe_code)]
        // SAFETY: this handle outlives the run, and an outcome holds text rather than values.
        let store = unsafe { tlars_value::Store::temporary() };
        let printer = PrintsOnly(job.settings.printer.clone());
        let journal = Journal::new(job, Arc::new(printer));
        let outcome = || Outcome::new(&run::run(&journal, store.clone()).0);
        tlars_eval::with_large_stack(outcome)
    }
}

struct PrintsOnly(Printer);

impl Reporter for PrintsOnly {
    fn print(&self, line: &str) {
        (self.0)(line);
    }
}

impl fmt::Debug for Check {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Request { spec, config, .. } = &self.job.request;
        out.debug_struct("Check")
            .field("spec", spec)
            .field("config", config)
            .finish_non_exhaustive()
    }
}
