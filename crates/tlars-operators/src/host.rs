//! What a specification can reach beyond its own values: output, files, registers, the search.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;
use tlars_syntax::{Doubt, Namesakes};
use tlars_value::Value;
use tlars_world::{Native, World};

use crate::Inputs;

/// Receives each line that `Print` writes, from any worker.
pub type Printer = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone)]
pub struct Settings {
    pub world: Arc<dyn World>,
    pub printer: Printer,
    /// Whether the specification may write files and run programs.
    pub allow_io: bool,
    /// Whether other processes of this machine read the same files, which none may then be a stream.
    pub shares_files: bool,
    /// The specification's folder. A relative path starts there or in the working folder.
    pub directory: PathBuf,
    pub namesakes: Namesakes,
    /// The files of the modules and the configuration, which the specification may not write.
    pub sources: Vec<PathBuf>,
    /// The seed of `RandomElement` and its kin.
    pub seed: u64,
    /// The memory that the caches of all workers may take together.
    pub cache_bytes: usize,
    /// The memory that the proof of a view may take.
    pub proof_bytes: usize,
    pub workers: usize,
    /// What the specification is told. As in TLC, that is one unless the user has given a number.
    pub requested_workers: usize,
    /// What `TLCGet("config")` reports.
    pub check_deadlock: bool,
    pub simulation: Option<Walks>,
    /// Whether to use the configuration's `SYMMETRY`.
    pub use_symmetry: bool,
    /// Whether to use its `VIEW`.
    pub use_view: bool,
    /// What the user vouches for, and so need not be proved.
    pub trusted: Vec<Doubt>,
    /// What `-Dname=value` gave, which `TLCGet("-Dname")` reads.
    pub properties: BTreeMap<String, String>,
}

/// What a simulation was asked for.
#[derive(Debug, Clone, Copy)]
pub struct Walks {
    /// Without it, only a violation, the time limit or an interrupt ends the simulation.
    pub count: Option<u64>,
    /// The most states in a walk, if there is a limit.
    pub depth: Option<u64>,
    /// TLC has two kinds, and specifications assume the one that they are written for.
    pub is_called_generate: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            world: Arc::new(Native),
            printer: Arc::new(|_| {}),
            allow_io: false,
            shares_files: false,
            directory: PathBuf::from("."),
            namesakes: Namesakes::default(),
            sources: Vec::new(),
            seed: 0,
            cache_bytes: 512 << 20,
            proof_bytes: 512 << 20,
            workers: 1,
            requested_workers: 1,
            check_deadlock: true,
            simulation: None,
            use_symmetry: true,
            use_view: true,
            trusted: Vec::new(),
            properties: BTreeMap::new(),
        }
    }
}

/// What `TLCGet` tells of the progress of a search or a simulation.
#[derive(Debug, Clone, Copy, Default)]
pub struct Statistics {
    pub generated: u64,
    pub distinct: u64,
    pub queued: u64,
    pub diameter: u64,
    pub initial_states: u64,
    /// The walks that a simulation has begun.
    pub walks: u64,
}

#[derive(Clone)]
pub struct Host {
    pub settings: Settings,
    pub inputs: Inputs,
    /// The level of the state at hand. Initial states have level 1.
    pub level: u64,
    pub statistics: Statistics,
    /// The name of the action being taken, if any.
    pub action: Option<Arc<str>>,
    /// The states that led to the one at hand and that state itself, as permanent records.
    /// Kept up only if the model reads it.
    pub trace: Vec<Value>,
    /// Set by `TLCSet("exit", TRUE)`.
    pub wants_exit: bool,
    pub(crate) started: Duration,
    pub(crate) random: fastrand::Rng,
    /// The registers of `TLCSet`. Keys and values are permanent.
    pub(crate) registers: FxHashMap<Value, Value>,
    /// What `TLCCache` has evaluated, by its key. Both are permanent.
    pub(crate) evaluated: FxHashMap<Value, Value>,
}

impl Host {
    pub fn new(settings: Settings) -> Self {
        Self {
            random: fastrand::Rng::with_seed(settings.seed),
            started: settings.world.clock(),
            settings,
            inputs: Inputs::default(),
            level: 0,
            statistics: Statistics::default(),
            action: None,
            trace: Vec::new(),
            wants_exit: false,
            registers: FxHashMap::default(),
            evaluated: FxHashMap::default(),
        }
    }

    /// Returns the printer that it had.
    pub fn silence(&mut self) -> Printer {
        std::mem::replace(&mut self.settings.printer, Arc::new(|_| {}))
    }
}
