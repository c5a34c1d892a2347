//! TLC's command line. It is read by hand: its long flags have one dash, and some take optional
//! values, neither of which clap can express.

use std::iter::Peekable;
use std::path::PathBuf;
use std::slice;
use std::str::FromStr;
use std::time::Duration;

use tlars_check::Checkpointing;
use tlars_model::Request;
use tlars_operators::folder_of;

use crate::cli::arguments;
use crate::cli::export::output_file;
use crate::export::{Dialect, Format};
use crate::run::{Job, Mode, SearchSettings, Simulation};

pub(super) const HELP: &str = "\
Flags:
  -config FILE          The configuration [default: SPEC.cfg]
  -workers N|auto       The number of threads [default: 1]
  -deadlock             Do not check for deadlock
  -continue             Go on after a violation
  -simulate [num=N]     Take random walks, N of them in all
  -depth N              The most states in a walk [default: 100]
  -seed N               The seed of the walks
  -coverage MINUTES     Print coverage, once, at the end
  -difftrace            Print only the variables that a step changes
  -dump [dot] FILE      Write every state, or the graph (also dot,actionlabels,colorize)
  -dumpTrace json FILE  Write the counterexample
  -checkpoint MINUTES   Save the search this often, in a new folder under -metadir or `states`
  -recover DIR          Go on from such a checkpoint
  -tool                 Put message codes around the output
  -nowarning            Print no warnings
  --lib DIR, --allow-io As for `tlars check`

Accepted, and without effect:
  -fp -fpbits -fpmem -lncheck -maxSetSize -cleanup -gzip -modelcheck -debug -terse
  -noGenerateSpecTE -noGenerateSpecTEBin -noTE -noTEBin -teSpecOutDir

Example:
  tlars tlc -workers auto -config TwoPhaseFair.cfg TwoPhase.tla";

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
    pub(super) trace_file: Option<PathBuf>,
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

/// The words that follow a flag.
struct Values<'a, 'b> {
    flag: &'a str,
    words: &'b mut Peekable<slice::Iter<'a, String>>,
}

impl Flags {
    pub(super) fn parse(words: &[String]) -> Result<Self, String> {
        let (mut flags, mut words) = (Self::default(), words.iter().peekable());
        while let Some(word) = words.next() {
            if word.starts_with('-') {
                flags.take(Values { flag: word, words: &mut words })?;
            } else if let Some(first) = flags.spec.replace(with_suffix(word, &[".tla"])) {
                return Err(format!("Two modules are named: {} and {word}.", first.display()));
            }
        }
        Ok(flags)
    }

    fn take(&mut self, mut values: Values) -> Result<(), String> {
        match values.flag {
            "-config" => self.config = Some(with_suffix(values.next()?, &[".cfg", ".tla"])),
            "-workers" => self.workers = Some(values.read(arguments::workers)?),
            "-deadlock" => self.allow_deadlock = true,
            "-continue" => self.keep_going = true,
            "-simulate" => (self.simulate, self.traces) = (true, values.walks()?),
            "-depth" => self.depth = Some(values.read(positive)?),
            // Java prints seeds as signed numbers.
            "-seed" => self.seed = Some(values.read(number::<i64>)?.cast_unsigned()),
            "-coverage" => self.display.coverage = values.read(number::<u64>).map(|_| true)?,
            "-difftrace" => self.display.difftrace = true,
            "-dump" => self.dumps.push(values.dump()?),
            "-dumpTrace" => self.trace_file = Some(values.trace_file()?),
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
            flag => return Err(format!("tlars does not support the flag {flag}.")),
        }
        Ok(())
    }

    pub(super) fn job(&self) -> Result<Job, String> {
        let spec = self.spec.clone().ok_or("No module is named.")?;
        // TLC also looks for the configuration beside the module.
        let config = self.config.clone().map(|config| {
            let beside = folder_of(&spec).join(&config);
            if !config.is_file() && beside.is_file() { beside } else { config }
        });
        let request = Request { spec, config, ..Request::default() };
        let default_seed = if self.simulate { fastrand::u64(..1 << 63) } else { 0 };
        Ok(Job {
            mode: if self.simulate { self.simulation()? } else { self.search(&request) },
            libraries: self.libraries.clone(),
            allow_io: self.allow_io,
            workers: self.workers.unwrap_or(1),
            check_deadlock: !self.allow_deadlock,
            seed: self.seed.unwrap_or(default_seed),
            ..Job::new(request)
        })
    }

    fn search(&self, request: &Request) -> Mode {
        let checkpoint = self.checkpoint_every.map(|every| {
            let folder = self.recover.clone().unwrap_or_else(|| {
                let states = || folder_of(&request.spec).join("states");
                let name = chrono::Local::now().format("%y-%m-%d-%H-%M-%S%.3f").to_string();
                self.metadir.clone().unwrap_or_else(states).join(name)
            });
            Checkpointing { folder, every }
        });
        let (keep_going, resume) = (self.keep_going, self.recover.clone());
        Mode::Search(SearchSettings { keep_going, checkpoint, resume, ..SearchSettings::default() })
    }

    fn simulation(&self) -> Result<Mode, String> {
        let for_searches = [
            ("-dump", !self.dumps.is_empty()),
            ("-continue", self.keep_going),
            ("-recover", self.recover.is_some()),
        ];
        if let Some((flag, _)) = for_searches.iter().find(|(_, is_given)| *is_given) {
            return Err(format!("tlars does not support the flag {flag} with -simulate."));
        }
        let depth = self.depth.unwrap_or(DEFAULT_DEPTH);
        Ok(Mode::Simulation(Simulation { traces: self.traces, depth }))
    }
}

impl<'a> Values<'a, '_> {
    fn next(&mut self) -> Result<&'a str, String> {
        let word = self.words.next().map(String::as_str);
        word.ok_or_else(|| format!("The flag {} needs a value.", self.flag))
    }

    fn read<T>(&mut self, parse: impl Fn(&str) -> Result<T, String>) -> Result<T, String> {
        let word = self.next()?;
        self.check(word, parse(word))
    }

    fn check<T>(&self, word: &str, parsed: Result<T, String>) -> Result<T, String> {
        parsed.map_err(|reason| format!("The flag {} cannot take `{word}`: {reason}.", self.flag))
    }

    /// The optional `num=N` after `-simulate`.
    fn walks(&mut self) -> Result<Option<u64>, String> {
        let Some(options) = self.words.next_if(|word| word.contains('=')) else { return Ok(None) };
        let mut walks = None;
        for option in options.split(',') {
            let count = option.strip_prefix("num=").ok_or("tlars supports only num=N".to_owned());
            walks = Some(self.check(option, count.and_then(positive))?);
        }
        Ok(walks)
    }

    fn dump(&mut self) -> Result<(Format, PathBuf), String> {
        let options = self.words.next_if(|word| word.split(',').next() == Some("dot"));
        let Some(options) = options else {
            return Ok((Format::Dump, self.read(|name| output(name, ".dump"))?));
        };
        let mut has_colour = false;
        for option in options.split(',') {
            match option {
                "dot" | "actionlabels" => {}
                "colorize" => has_colour = true,
                _ => self.check(option, Err("tlars supports actionlabels and colorize".into()))?,
            }
        }
        Ok((Format::Dot(Dialect::Tlc { has_colour }), self.read(|name| output(name, ".dot"))?))
    }

    fn trace_file(&mut self) -> Result<PathBuf, String> {
        self.read(|format| {
            (format == "json").then_some(()).ok_or("tlars writes only json".into())
        })?;
        self.read(output_file)
    }
}

/// TLC adds the first of the suffixes to a name that has none of them.
fn with_suffix(name: &str, suffixes: &[&str]) -> PathBuf {
    let has_one = suffixes.iter().any(|suffix| name.ends_with(suffix));
    if has_one { name.into() } else { format!("{name}{}", suffixes[0]).into() }
}

fn output(name: &str, suffix: &str) -> Result<PathBuf, String> {
    output_file(&with_suffix(name, &[suffix]).to_string_lossy())
}

fn number<T: FromStr>(word: &str) -> Result<T, String> {
    word.parse().map_err(|_| "expected a whole number".to_owned())
}

fn positive(word: &str) -> Result<u64, String> {
    word.parse().ok().filter(|&count| count > 0).ok_or("expected a number above zero".to_owned())
}

/// Zero means never.
fn minutes(word: &str) -> Result<Option<Duration>, String> {
    let interval = arguments::duration(&format!("{word}m")).map_err(|_| "expected minutes")?;
    Ok(Some(interval).filter(|interval| !interval.is_zero()))
}
