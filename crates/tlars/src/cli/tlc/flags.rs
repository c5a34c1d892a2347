//! TLC's command line. It is read by hand: its long flags have one dash, and some take optional
//! values, neither of which clap can express.

use std::num::NonZero;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use tlars_check::{Checkpointing, Order};
use tlars_eval::Walks;
use tlars_model::{Overrides, Request};
use tlars_operators::folder_of;
use tlars_syntax::{Diagnostic, Namesakes};

use super::messages::Message;
use super::values::{Values, codes, depth, minutes, number, with_suffix};
use crate::cli::arguments;
use crate::cli::export::output_file;
use crate::cli::jvm::Jvm;
use crate::export::Format;
use crate::run::{Job, Mode, SearchSettings};

pub(super) const HELP: &str = "\
Flags:
  -config FILE          The configuration [default: SPEC.cfg]
  -workers N|auto       The number of threads [default: 1]
  -deadlock             Do not check for deadlock
  -continue             Go on after a violation
  -inv EXPR             Check this invariant too
  -invlevel N           Stop, with a trace, at the first behavior of N states
  -simulate [num=N]     Take random walks, N for each worker (also -generate)
  -depth N              The most states in a walk, or -1 for no limit [default: 100]
  -seed N               The seed of the walks
  -coverage MINUTES     Print coverage, once, at the end
  -difftrace            Print only the variables that a step changes
  -dump [dot] FILE      Write every state, or the graph (also dot,colorize,constrained)
  -dumpTrace json FILE  Write the counterexample
  -userFile FILE        Write what the specification prints to this file
  -checkpoint MINUTES   Save the search this often, in a new folder under -metadir or `states`
  -recover DIR          Go on from such a checkpoint
  -tool                 Put message codes around the output
  -nowarning            Print no warnings
  -suppressMessages N,N Print no information or warning that has one of these codes
  -DNAME=VALUE          Set a property, such as TLA-Library or tlc2.TLC.stopAfter
  --lib DIR, --allow-io As for `tlars check`

Accepted, and without effect:
  -fp -fpbits -fpmem -lncheck -maxSetSize -cleanup -gzip -modelcheck -debug -terse
  -noGenerateSpecTE -noGenerateSpecTEBin -noTE -noTEBin -teSpecOutDir -X...
  -aril 0, -debugger nosuspend, -dumpTrace tlc FILE

Example:
  tlars tlc -workers auto -config TwoPhaseFair.cfg TwoPhase.tla";

/// The flags that TLC takes in any case.
const CASELESS: [&str; 5] = ["-dumpTrace", "-loadTrace", "-postCondition", "-noTE", "-noTEBin"];

/// TLC's flags that tlars cannot honour, each with the reason.
const REFUSED: [(&str, &str); 8] = [
    ("-aril", "it names a walk of TLC's, and a seed gives other walks here"),
    ("-debugger", "it has no debugger, and takes only `-debugger nosuspend`"),
    ("-dfid", "it has no iterative deepening; bound the depth with a CONSTRAINT"),
    ("-generateSpecTE", "it writes no trace-exploration spec; see `-dumpTrace json`"),
    ("-loadTrace", "it does not replay saved traces"),
    ("-messagesAsErrors", "its warnings are not TLC's; see `tlars check --strict`"),
    ("-postCondition", "name the formula after POSTCONDITION in the .cfg"),
    ("-view", "it prints whole states; an ALIAS in the .cfg prints something else"),
];

const DEFAULT_DEPTH: u64 = 100;

/// The flags that change only what is printed.
#[derive(Default, Clone, Copy)]
pub(super) struct Display {
    pub(super) coverage: bool,
    pub(super) difftrace: bool,
    pub(super) no_warnings: bool,
}

#[derive(Default)]
pub(super) struct Flags {
    pub(super) display: Display,
    pub(super) dumps: Vec<(Format, PathBuf)>,
    pub(super) trace_files: Vec<PathBuf>,
    pub(super) user_file: Option<PathBuf>,
    pub(super) suppressed: Vec<u16>,
    jvm: Jvm,
    invariants: Vec<String>,
    spec: Option<PathBuf>,
    config: Option<PathBuf>,
    libraries: Vec<PathBuf>,
    allow_io: bool,
    workers: Option<usize>,
    allow_deadlock: bool,
    keep_going: bool,
    simulate: bool,
    traces: Option<u64>,
    depth: Option<u64>,
    seed: Option<u64>,
    metadir: Option<PathBuf>,
    checkpoint_every: Option<Duration>,
    recover: Option<PathBuf>,
}

/// Whether TLC would wait for a debugger to connect before it does anything.
pub(in crate::cli) fn waits_for_debugger(words: &[String]) -> bool {
    let flag = words.iter().position(|word| word == "-debugger");
    flag.is_some_and(|at| !words.get(at + 1).is_some_and(|options| runs_at_once(options)))
}

fn runs_at_once(debugger_options: &str) -> bool {
    debugger_options.split(',').any(|option| option == "nosuspend")
}

impl Flags {
    pub(super) fn parse(jvm: Jvm, words: &[String]) -> Result<Self, String> {
        let (mut flags, mut words) =
            (Self { jvm, depth: Some(DEFAULT_DEPTH), ..Self::default() }, words.iter().peekable());
        while let Some(word) = words.next() {
            if word.starts_with('-') {
                let caseless = CASELESS.into_iter().find(|flag| flag.eq_ignore_ascii_case(word));
                flags.take(Values { flag: caseless.unwrap_or(word), words: &mut words })?;
            } else if let Some(first) = flags.spec.replace(with_suffix(word, &[".tla"])) {
                return Err(format!("Two modules are named: {} and {word}.", first.display()));
            }
        }
        Ok(flags)
    }

    fn take(&mut self, mut values: Values) -> Result<(), String> {
        match values.flag {
            "-config" => self.config = Some(with_suffix(values.next()?, &[".cfg", ".tla"])),
            "-workers" => {
                self.workers = Some(values.read(|word| arguments::workers(&word.to_lowercase()))?);
            }
            "-deadlock" => self.allow_deadlock = true,
            "-continue" => self.keep_going = true,
            "-inv" => self.invariants.push(values.next()?.to_owned()),
            "-invlevel" => {
                self.invariants
                    .push(format!("TLCGet(\"level\") < {}", values.read(number::<i32>)?));
            }
            "-simulate" => (self.simulate, self.traces) = (true, values.walks()?),
            "-generate" => {
                (self.simulate, self.traces) = (true, values.walks()?);
                self.jvm.set_probabilistic();
            }
            "-depth" => self.depth = values.read(depth)?,
            // Java prints seeds as signed numbers.
            "-seed" => self.seed = Some(values.read(number::<i64>)?.cast_unsigned()),
            "-coverage" => self.display.coverage = values.read(number::<u64>).map(|_| true)?,
            "-difftrace" => self.display.difftrace = true,
            "-dump" => self.dumps.push(values.dump()?),
            "-dumpTrace" => self.trace_files.extend(values.trace_file()?),
            "-userFile" => self.user_file = Some(values.read(output_file)?),
            "-suppressMessages" => {
                self.suppressed.extend(values.read(codes)?);
                self.display.no_warnings |= self.suppressed.contains(&(Message::General as u16));
            }
            "-nowarning" => self.display.no_warnings = true,
            "-metadir" => self.metadir = Some(values.next()?.into()),
            "-checkpoint" => self.checkpoint_every = values.read(minutes)?,
            "-recover" => self.recover = Some(values.next()?.into()),
            "--lib" => self.libraries.push(values.next()?.into()),
            "--allow-io" => self.allow_io = true,
            // It is looked for beforehand, since it also applies to errors found here.
            "-tool" => {}
            "-cleanup" | "-debug" | "-gzip" | "-modelcheck" | "-terse" => {}
            "-noGenerateSpecTE" | "-noGenerateSpecTEBin" | "-noTE" | "-noTEBin" => {}
            "-fp" | "-fpbits" | "-fpmem" | "-lncheck" | "-maxSetSize" | "-teSpecOutDir" => {
                values.next()?;
            }
            "-aril" if values.words.next_if(|word| *word == "0").is_some() => {}
            "-debugger" if values.words.next_if(|word| runs_at_once(word)).is_some() => {}
            flag if self.jvm.take(flag) => {}
            flag => {
                let reason = REFUSED.iter().find(|(name, _)| *name == flag);
                let reason = reason.map_or(String::new(), |(_, reason)| format!(": {reason}"));
                return Err(format!("tlars does not support the flag {flag}{reason}."));
            }
        }
        Ok(())
    }

    /// With a warning, if something that was asked for is left out.
    pub(super) fn job(&self) -> Result<(Job, Option<Diagnostic>), String> {
        let spec = self.spec.clone().ok_or("No module is named.")?;
        // TLC also looks for the configuration beside the module.
        let config = self.config.clone().map(|config| {
            let beside = folder_of(&spec).join(&config);
            if !config.is_file() && beside.is_file() { beside } else { config }
        });
        let overrides = Overrides { invariants: self.invariants.clone(), ..Overrides::default() };
        let request = Request { spec, config, overrides, namesakes: Namesakes::WorkingFolderWins };
        self.jvm.refuse_unsupported(self.simulate)?;
        let order = self.jvm.order()?;
        let is_depth_first = order == Order::DepthFirst && !self.simulate;
        let workers = match self.workers {
            Some(0) if !is_depth_first => thread::available_parallelism().map_or(1, NonZero::get),
            Some(workers) if !is_depth_first => workers,
            _ => 1,
        };
        let caveat = (is_depth_first && self.checkpoint_every.is_some())
            .then(|| Diagnostic::warning("a depth-first search writes no checkpoint"));
        let default_seed = if self.simulate { fastrand::u64(..1 << 63) } else { 0 };
        let job = Job {
            mode: if self.simulate {
                self.simulation(workers)?
            } else {
                self.search(&request, order)
            },
            libraries: [self.libraries.clone(), self.jvm.libraries()].concat(),
            allow_io: self.allow_io,
            workers,
            check_deadlock: !self.allow_deadlock,
            seed: self.seed.unwrap_or(default_seed),
            max_time: self.jvm.time_limit()?,
            properties: self.jvm.properties.clone(),
            ..Job::new(request)
        };
        Ok((job, caveat))
    }

    fn search(&self, request: &Request, order: Order) -> Mode {
        let checkpoint =
            self.checkpoint_every.filter(|_| order != Order::DepthFirst).map(|every| {
                let folder = self.recover.clone().unwrap_or_else(|| {
                    let states = || folder_of(&request.spec).join("states");
                    let name = chrono::Local::now().format("%y-%m-%d-%H-%M-%S%.3f").to_string();
                    self.metadir.clone().unwrap_or_else(states).join(name)
                });
                Checkpointing { folder, every }
            });
        let (keep_going, resume) = (self.keep_going, self.recover.clone());
        Mode::Search(SearchSettings {
            order,
            keep_going,
            checks_liveness_in_overtime: true,
            checkpoint,
            resume,
            ..SearchSettings::default()
        })
    }

    fn simulation(&self, workers: usize) -> Result<Mode, String> {
        let for_searches = [
            ("-dump", !self.dumps.is_empty()),
            ("-continue", self.keep_going),
            ("-recover", self.recover.is_some()),
        ];
        if let Some((flag, _)) = for_searches.iter().find(|(_, is_given)| *is_given) {
            return Err(format!("tlars does not support the flag {flag} with -simulate."));
        }
        let count = self.traces.map(|each| each.saturating_mul(workers as u64));
        Ok(Mode::Simulation(Walks {
            count,
            depth: self.depth,
            is_called_generate: self.jvm.is_probabilistic(),
        }))
    }
}
