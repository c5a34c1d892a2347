//! Everything that a run can be asked to do.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use tlars_check::{Checkpointing, Order};
use tlars_eval::{Printer, Settings, Walks};
use tlars_model::{Behavior, Model, Request};
use tlars_syntax::{Diagnostic, Doubt};
use tlars_world::{Native, StopToken, World, folder_of};

use super::{Membership, Output};
use crate::report::ways_on;

/// The evaluator's caches get one part in this many of the memory budget, up to a most.
const CACHE_SHARE: usize = 8;
const MAX_CACHE_BYTES: usize = 512 << 20;
/// So does the proof of a view.
const PROOF_SHARE: usize = 8;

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
    /// Zero means one for each core.
    pub workers: usize,
    pub allow_io: bool,
    /// False overrules the configuration. True leaves it to decide.
    pub check_deadlock: bool,
    pub use_symmetry: bool,
    pub use_view: bool,
    pub trusted: Vec<Doubt>,
    pub is_strict: bool,
    /// Java's system properties, which a specification can read.
    pub properties: BTreeMap<String, String>,
    /// How many states the reference interpreter evaluates again.
    pub audit: Option<usize>,
    /// Of a simulation's walks, and of `RandomElement` and its kin.
    pub seed: u64,
    pub memory: Option<usize>,
    /// If so, that is the budget of the whole process.
    pub is_alone_in_process: bool,
    /// For an export.
    pub wants_all_states: bool,
    pub world: Arc<dyn World>,
    pub stop: StopToken,
    /// Receives what the specification prints.
    pub printer: Printer,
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
    /// A complete search on all cores, which drops what the specification prints.
    pub fn new(request: Request) -> Self {
        Self {
            request,
            libraries: Vec::new(),
            jars: Vec::new(),
            outputs: Vec::new(),
            other_inputs: Vec::new(),
            mode: Mode::Search(SearchSettings::default()),
            workers: 0,
            allow_io: false,
            check_deadlock: true,
            use_symmetry: true,
            use_view: true,
            trusted: Vec::new(),
            is_strict: false,
            properties: BTreeMap::new(),
            audit: None,
            seed: 0,
            memory: None,
            is_alone_in_process: true,
            wants_all_states: false,
            world: Arc::new(Native),
            stop: StopToken::default(),
            printer: Arc::new(|_| {}),
            member: None,
        }
    }

    pub fn settings(&self, model: &Model) -> Settings {
        let simulation = match self.mode {
            Mode::Simulation(walks) => Some(walks),
            Mode::Search(_) => None,
        };
        let budget = self.memory.unwrap_or_else(tlars_check::default_memory);
        let budget = budget.min(tlars_check::reachable_memory().unwrap_or(usize::MAX));
        let has_behavior = !matches!(model.behavior, Behavior::None);
        let is_depth_first =
            matches!(&self.mode, Mode::Search(it) if it.order == Order::DepthFirst);
        Settings {
            printer: self.printer.clone(),
            allow_io: self.allow_io,
            shares_files: self.member.as_ref().is_some_and(|member| member.is_local()),
            directory: folder_of(&self.request.spec).to_owned(),
            namesakes: self.request.namesakes,
            seed: self.seed,
            cache_bytes: (budget / CACHE_SHARE).min(MAX_CACHE_BYTES),
            proof_bytes: budget / PROOF_SHARE,
            workers: match self.workers {
                _ if is_depth_first => 1,
                0 if model.assumes_one_worker() => 1,
                0 => {
                    let cores = self.world.cores();
                    self.member.as_ref().map_or(cores, |member| member.share_of(cores))
                }
                workers => workers,
            },
            check_deadlock: self.check_deadlock && model.check_deadlock && has_behavior,
            simulation,
            // Walks never compare states.
            use_symmetry: self.use_symmetry && simulation.is_none(),
            use_view: self.use_view,
            trusted: self.trusted.clone(),
            properties: self.properties.clone(),
            ..Settings::default()
        }
    }

    /// Drops a doubt that the user has answered, and gives any other the ways on.
    pub(super) fn unless_trusted(&self, warning: Diagnostic) -> Option<Diagnostic> {
        match warning.doubt_kind() {
            None => Some(warning),
            Some(kind) if self.trusted.contains(&kind) => None,
            Some(kind) => Some(warning.help(ways_on(kind))),
        }
    }
}
