//! TLC's command line. It is read by hand: its long flags have one dash, and some take optional
//! values, neither of which clap can express.

use std::path::{Path, PathBuf};
use std::time::Duration;

use tlars_advice::warnings::unreliable_checkpoint;
use tlars_check::{Checkpointing, Order};
use tlars_eval::Walks;
use tlars_run::export::{Format, Output};
use tlars_run::run::{Job, Mode, SearchSettings};
use tlars_syntax::{Diagnostic, Namesakes, WarningCode, decode};
use tlars_world::{Native, World, folder_of};

use super::messages::{Message, Messages};
use super::own_flags::OwnFlags;
use super::values::{Values, codes, depth, minutes, number, with_suffix};
use crate::cli::arguments;
use crate::cli::export::output_file;
use crate::cli::jvm::Jvm;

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

As for `tlars check`, here or in the environment variable TLARS_OPTIONS:
  --trust --allow-io --lib --const --inv --possible --init --next --no-deadlock
  --no-symmetry --no-view --continue --depth-first --strict --audit --workers --max-time
  --max-states --memory --scratch --checkpoint --checkpoint-every --resume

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

#[derive(Default)]
pub(super) struct Flags {
    pub(super) messages: Messages,
    pub(super) user_file: Option<PathBuf>,
    outputs: Vec<Output>,
    jvm: Jvm,
    spec: Option<PathBuf>,
    config: Option<PathBuf>,
    /// The flags of `tlars check` that are given, or that one of TLC's stands for.
    own: Vec<String>,
    simulate: bool,
    traces: Option<u64>,
    depth: Option<u64>,
    seed: Option<u64>,
    metadir: Option<PathBuf>,
    checkpoint_every: Option<Duration>,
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
                let known =
                    |word: String| arguments::workers(&word).map(|_| format!("--workers={word}"));
                self.own.push(values.read(|word| known(word.to_lowercase()))?);
            }
            "-deadlock" => self.own.push("--no-deadlock".into()),
            "-continue" => self.own.push("--continue".into()),
            "-inv" => self.own.push(format!("--inv={}", values.next()?)),
            "-invlevel" => {
                self.own.push(format!("--inv=TLCGet(\"level\") < {}", values.read(number::<i32>)?))
            }
            "-simulate" => (self.simulate, self.traces) = (true, values.walks()?),
            "-generate" => {
                (self.simulate, self.traces) = (true, values.walks()?);
                self.jvm.set_probabilistic();
            }
            "-depth" => self.depth = values.read(depth)?,
            // Java prints seeds as signed numbers.
            "-seed" => self.seed = Some(values.read(number::<i64>)?.cast_unsigned()),
            "-coverage" => self.messages.has_coverage = values.read(number::<u64>).map(|_| true)?,
            "-difftrace" => self.messages.has_only_changes = true,
            "-dump" => self.add_output(values.dump()?),
            "-dumpTrace" => values.trace_file()?.into_iter().for_each(|it| self.add_output(it)),
            "-userFile" => self.user_file = Some(values.read(output_file)?),
            "-suppressMessages" => self.messages.suppressed.extend(values.read(codes)?),
            "-nowarning" => self.messages.suppressed.push(Message::General as u16),
            "-metadir" => self.metadir = Some(values.next()?.into()),
            "-checkpoint" => self.checkpoint_every = values.read(minutes)?,
            "-recover" => self.own.push(format!("--resume={}", values.next()?)),
            "-tool" => self.messages.has_codes = true,
            "-cleanup" | "-debug" | "-gzip" | "-modelcheck" | "-terse" => {}
            "-noGenerateSpecTE" | "-noGenerateSpecTEBin" | "-noTE" | "-noTEBin" => {}
            "-fp" | "-fpbits" | "-fpmem" | "-lncheck" | "-maxSetSize" | "-teSpecOutDir" => {
                values.next()?;
            }
            "-aril" if values.words.next_if(|word| *word == "0").is_some() => {}
            "-debugger" if values.words.next_if(|word| runs_at_once(word)).is_some() => {}
            flag if self.jvm.take(flag) => {}
            flag => {
                if let Some(words) = OwnFlags::take(&mut values) {
                    self.own.extend(words);
                    return Ok(());
                }
                let reason = REFUSED.iter().find(|(name, _)| *name == flag);
                let reason = reason.map_or(String::new(), |(_, reason)| format!(": {reason}"));
                return Err(format!("tlars does not support the flag {flag}{reason}."));
            }
        }
        Ok(())
    }

    /// An editor may add a flag that the user has given too.
    fn add_output(&mut self, new: Output) {
        let is_it =
            |it: &Output| it.format == new.format && Native.is_same_file(&it.path, &new.path);
        if !self.outputs.iter().any(is_it) {
            self.outputs.push(new);
        }
    }

    /// With a warning for each thing that is left out, or may not be what was meant.
    pub(super) fn job(&self) -> Result<(Job, Vec<Diagnostic>), String> {
        let spec = self.spec.clone().ok_or("No module is named.")?;
        let config = self.config.as_deref().map(|config| find_config(config, &spec));
        let root = spec.file_name().filter(|_| spec.is_relative()).map(Path::new);
        let mut caveats = Vec::from_iter(root.and_then(|it| passed_over(&spec, it)));
        if let Some((given, found)) = self.config.as_ref().zip(config.as_ref()) {
            let places = [given.clone(), folder_of(&spec).join(given)];
            caveats.extend(places.iter().find_map(|it| passed_over(found, it)));
        }
        let own = OwnFlags::read(&self.own)?;
        let workers = own.options.workers;
        let mut job = own.job(spec, config);
        job.request.namesakes = Namesakes::WorkingFolderWins;
        self.jvm.refuse_unsupported(self.simulate)?;
        let Mode::Search(search) = job.mode else { unreachable!("`tlars check` searches") };
        let mut search = self.search(search, &job.request.spec)?;
        let is_depth_first = search.order == Order::DepthFirst && !self.simulate;
        let workers = match workers {
            Some(0) if !is_depth_first => job.world.cores(),
            Some(workers) if !is_depth_first => workers,
            _ => 1,
        };
        let checkpoint = search.checkpoint.take_if(|_| is_depth_first);
        caveats.extend(checkpoint.map(|_| unreliable_checkpoint::depth_first()));
        let default_seed = if self.simulate { fastrand::u64(..1 << 63) } else { 0 };
        job.settings.seed = self.seed.unwrap_or(default_seed);
        job.settings.workers = workers;
        job.settings.properties = self.jvm.properties.clone();
        let printed = self.user_file.clone().map(|path| Output { format: Format::Printed, path });
        let job = Job {
            mode: if self.simulate {
                self.simulation(&search, workers)?
            } else {
                Mode::Search(search)
            },
            libraries: [job.libraries, self.jvm.libraries()].concat(),
            jars: self.jvm.jars(),
            outputs: printed.into_iter().chain(self.outputs.iter().cloned()).collect(),
            stop: job.stop.with_limit(self.jvm.time_limit()?.or(job.stop.time_left())),
            ..job
        };
        caveats.retain(|it| !it.is_silenced_by(&job.allowed));
        Ok((job, caveats))
    }

    /// Lays TLC's flags over those of `tlars check`.
    fn search(&self, own: SearchSettings, spec: &Path) -> Result<SearchSettings, String> {
        let checkpoint = self.checkpoint_every.map(|every| {
            let named = own.checkpoint.as_ref().map(|it| it.folder.clone());
            let folder = named.or_else(|| own.resume.clone()).unwrap_or_else(|| {
                let states = || folder_of(spec).join("states");
                let name = chrono::Local::now().format("%y-%m-%d-%H-%M-%S%.3f").to_string();
                self.metadir.clone().unwrap_or_else(states).join(name)
            });
            Checkpointing { folder, every }
        });
        Ok(SearchSettings {
            order: self.jvm.order()?.unwrap_or(own.order),
            checks_liveness_in_overtime: true,
            checkpoint: checkpoint.or(own.checkpoint),
            ..own
        })
    }

    fn simulation(&self, search: &SearchSettings, workers: usize) -> Result<Mode, String> {
        let for_searches = [
            ("-dump", self.outputs.iter().any(|it| it.format != Format::TlcTrace)),
            ("-continue", search.keep_going),
            ("-recover", search.resume.is_some()),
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

/// TLC starts in the folder of a module whose path is absolute, and else in the working folder.
fn find_config(config: &Path, spec: &Path) -> PathBuf {
    let beside = folder_of(spec).join(config);
    let is_beside = beside.is_file() && (spec.is_absolute() || !config.is_file());
    if is_beside { beside } else { config.to_owned() }
}

/// The warning that a file is used, though its name may also mean one with another text.
fn passed_over(used: &Path, namesake: &Path) -> Option<Diagnostic> {
    let read = |path: &Path| path.is_file().then(|| Native.read(path).ok()).flatten();
    let differs = !decode(&read(namesake)?).text.lines().eq(decode(&read(used)?).text.lines());
    differs.then(|| {
        let (used, namesake) = (used.display(), namesake.display());
        Diagnostic::warning(
            WarningCode::ShadowedFile,
            format!("{used} is used, and not {namesake}, which differs from it"),
        )
        .help("give an absolute path, or remove the one that is not meant")
    })
}
