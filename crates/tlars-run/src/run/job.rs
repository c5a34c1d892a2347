//! Everything that a run can be asked to do.

use std::path::PathBuf;
use std::sync::Arc;

use tlars_check::{Budget, Checkpointing, Options, Order};
use tlars_eval::{Program, Settings, Walks};
use tlars_model::{Behavior, Model, Request};
use tlars_syntax::{Diagnostic, WarningCode, ways_on};
use tlars_world::{Native, StopToken, World, folder_of};

use super::Membership;
use crate::export::Output;

#[derive(Clone)]
pub struct Job {
    pub request: Request,
    pub libraries: Vec<PathBuf>,
    /// Those on Java's class path.
    pub jars: Vec<PathBuf>,
    pub outputs: Vec<Output>,
    /// Files that were read to make this job, which no output may replace.
    pub other_inputs: Vec<PathBuf>,
    pub mode: Mode,
    /// As the user has asked: zero workers means one for each core, and `check_deadlock` leaves it to
    /// the configuration unless it is false.
    pub settings: Settings,
    /// The warnings that are not to be given.
    pub allowed: Vec<WarningCode>,
    pub is_strict: bool,
    /// How many states the reference interpreter evaluates again.
    pub audit: Option<usize>,
    pub memory: Option<usize>,
    /// If so, that is the budget of the whole process.
    pub is_alone_in_process: bool,
    pub world: Arc<dyn World>,
    pub stop: StopToken,
    /// This process's place among several that share the search.
    pub member: Option<Arc<dyn Membership>>,
}

#[derive(Debug, Clone)]
pub enum Mode {
    Search(SearchSettings),
    Simulation(Walks),
}

#[derive(Debug, Clone, Default)]
pub struct SearchSettings {
    pub order: Order,
    pub keep_going: bool,
    /// As TLC does after its `stopAfter`.
    pub checks_liveness_in_overtime: bool,
    pub max_states: Option<u64>,
    pub scratch: Option<PathBuf>,
    pub checkpoint: Option<Checkpointing>,
    pub resume: Option<PathBuf>,
}

impl Job {
    /// A complete search on all cores.
    pub fn new(request: Request) -> Self {
        Self {
            request,
            libraries: Vec::new(),
            jars: Vec::new(),
            outputs: Vec::new(),
            other_inputs: Vec::new(),
            mode: Mode::Search(SearchSettings::default()),
            settings: Settings { workers: 0, ..Settings::default() },
            allowed: Vec::new(),
            is_strict: false,
            audit: None,
            memory: None,
            is_alone_in_process: true,
            world: Arc::new(Native),
            stop: StopToken::default(),
            member: None,
        }
    }

    /// With what follows from the model and the machine.
    pub fn settings_for(&self, model: &Model) -> Settings {
        let simulation = match self.mode {
            Mode::Simulation(walks) => Some(walks),
            Mode::Search(_) => None,
        };
        let has_behavior = !matches!(model.behavior, Behavior::None);
        let is_depth_first =
            matches!(&self.mode, Mode::Search(it) if it.order == Order::DepthFirst);
        Settings {
            world: self.world.clone(),
            shares_files: self.member.as_ref().is_some_and(|member| member.is_local()),
            directory: folder_of(&self.request.spec).to_owned(),
            namesakes: self.request.namesakes,
            cache_bytes: self.budget().caches(),
            proof_bytes: self.budget().proofs(),
            requested_workers: if is_depth_first { 1 } else { self.settings.workers.max(1) },
            workers: match self.settings.workers {
                _ if is_depth_first => 1,
                0 => {
                    let cores = self.world.cores();
                    self.member.as_ref().map_or(cores, |member| member.share_of(cores))
                }
                workers => workers,
            },
            check_deadlock: self.settings.check_deadlock && model.check_deadlock && has_behavior,
            simulation,
            // Walks never compare states.
            use_symmetry: self.settings.use_symmetry && simulation.is_none(),
            ..self.settings.clone()
        }
    }

    /// Those of a plain and complete search.
    pub(super) fn options_for<'a>(&self, program: &'a Program) -> Options<'a> {
        Options {
            workers: program.settings().workers,
            check_deadlock: program.settings().check_deadlock,
            temporal: program.temporal().map(|temporal| &temporal.problem),
            world: self.world.clone(),
            stop: self.stop.clone(),
            memory: self.memory,
            is_alone_in_process: self.is_alone_in_process,
            ..Options::default()
        }
    }

    pub(super) fn budget(&self) -> Budget {
        let bytes = self.memory.unwrap_or_else(tlars_check::default_memory);
        Budget(bytes.min(tlars_check::reachable_memory().unwrap_or(usize::MAX)))
    }

    /// Whether this process has the result.
    pub fn is_first(&self) -> bool {
        self.member.as_ref().is_none_or(|member| member.is_first())
    }

    /// Drops what the user has allowed or answered, and gives any other doubt the ways on.
    pub(super) fn unless_trusted(&self, warning: Diagnostic) -> Option<Diagnostic> {
        match warning.doubt_kind() {
            None => Some(warning).filter(|it| !it.is_silenced_by(&self.allowed)),
            Some(kind) if self.settings.trusted.contains(&kind) => None,
            Some(kind) => Some(warning.help(ways_on(kind))),
        }
    }
}
