//! The flags of `tlars check` that share a search among several processes.

mod assistant;
mod local;
mod member;

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use clap::error::ErrorKind;
use tlars_cluster::{Hosts, MAX_PROCESSES, MIN_SILENCE, Patience, Secret};
use tlars_run::run::{Job, Membership};

use super::arguments;
pub(super) use assistant::assist;
pub(super) use member::Member;
use member::Role;

/// No list of hosts and no secret is longer, but `/dev/urandom` is.
const MAX_FILE_BYTES: u64 = 1 << 20;
const NO_SECRET: &str = "--hosts needs --secret-file: make one with \
                         `head -c 32 /dev/urandom | base64 > FILE`, and give it to every process";

#[derive(clap::Args)]
#[command(next_help_heading = "Several processes")]
#[command(group = clap::ArgGroup::new("sharing").args(["processes", "hosts"]))]
pub(super) struct Processes {
    /// Share the search among this many processes on this machine
    #[arg(long, value_name = "N", value_parser = process_count)]
    processes: Option<usize>,
    /// Be one of the processes that this file lists, a `host` or `host:port` on each line
    #[arg(long, value_name = "FILE", value_parser = file_of(Hosts::parse))]
    hosts: Option<(PathBuf, Hosts)>,
    /// Which of them, from 0 [default: $SLURM_PROCID]
    #[arg(long, value_name = "K", requires = "hosts", conflicts_with = "processes")]
    rank: Option<usize>,
    /// The secret that they all hold, which `--hosts` needs
    #[arg(long, value_name = "FILE", requires = "hosts", conflicts_with = "processes")]
    #[arg(value_parser = file_of(Secret::from_file))]
    secret_file: Option<(PathBuf, Secret)>,
    /// Fail if a process has not come after this long
    #[arg(long, value_name = "DURATION", default_value = "5m", requires = "sharing")]
    #[arg(value_parser = arguments::duration)]
    max_wait: Duration,
    /// Fail if a process has given no sign of life for this long
    #[arg(long, value_name = "DURATION", default_value = "30s", requires = "sharing")]
    #[arg(value_parser = silence)]
    max_silence: Duration,
    /// What `--processes` gives to those that it starts
    #[arg(long, value_name = "RANK:PORT", hide = true, requires = "processes")]
    #[arg(value_delimiter = ':')]
    child: Vec<u16>,
}

impl Processes {
    /// Makes the job that of one process among several, if there are several.
    pub(super) fn enrol(self, job: &mut Job) -> Result<Option<Arc<Member>>, clap::Error> {
        let misuse = |message| clap::Error::raw(ErrorKind::ValueValidation, format!("{message}\n"));
        let patience = Patience { arrival: self.max_wait, silence: self.max_silence };
        let ((list, hosts), (key, secret)) = (self.hosts.unzip(), self.secret_file.unzip());
        job.other_inputs.extend(list.into_iter().chain(key));
        let count = hosts.as_ref().map(Hosts::count).or(self.processes).unwrap_or(1);
        let (rank, hosts, role) = match (hosts, &self.child[..]) {
            (Some(hosts), _) => {
                let rank = self.rank.map_or_else(|| rank_under_slurm(count), Ok).map_err(misuse)?;
                (rank, hosts, Role::Listed(secret.ok_or_else(|| misuse(NO_SECRET.to_owned()))?))
            }
            (None, &[rank, first_port]) => {
                let secret = local::follow_parent().map_err(misuse)?;
                (rank.into(), Hosts::on_loopback(count, first_port), Role::Child(secret))
            }
            (None, _) => (0, Hosts::on_loopback(count, 0), Role::Parent(local::Children::new())),
        };
        if rank >= count {
            let last = count - 1;
            return Err(misuse(format!(
                "the rank is {rank}, but those of the hosts go from 0 to {last}"
            )));
        } else if count > 1 {
            let member = Arc::new(Member { rank, hosts, role, patience, cluster: OnceLock::new() });
            if member.is_local() {
                job.memory.get_or_insert_with(|| member.share_of(tlars_check::default_memory()));
            }
            job.member = Some(member.clone());
            return Ok(Some(member));
        }
        Ok(None)
    }
}

fn rank_under_slurm(count: usize) -> Result<usize, String> {
    let number = |name| {
        let Some(text) = std::env::var_os(name) else { return Ok(None) };
        let number = text.to_str().and_then(|text| text.parse::<usize>().ok());
        number.map(Some).ok_or_else(|| format!("{name} is {text:?}, which is not a number"))
    };
    let rank =
        number("SLURM_PROCID")?.ok_or("--hosts needs --rank, unless Slurm sets SLURM_PROCID")?;
    match number("SLURM_NTASKS")? {
        Some(tasks) if tasks != count => {
            Err(format!("SLURM_NTASKS is {tasks}, but the hosts file lists {count} processes"))
        }
        _ => Ok(rank),
    }
}

fn process_count(text: &str) -> Result<usize, String> {
    let count = text.parse().ok().filter(|count| (1..=MAX_PROCESSES).contains(count));
    count.ok_or_else(|| format!("expected a number from 1 to {MAX_PROCESSES}"))
}

fn silence(text: &str) -> Result<Duration, String> {
    let duration = Some(arguments::duration(text)?).filter(|&it| it >= MIN_SILENCE);
    duration.ok_or_else(|| format!("expected at least {MIN_SILENCE:?}"))
}

fn file_of<T, E: ToString>(
    parse: fn(&[u8]) -> Result<T, E>,
) -> impl Fn(&str) -> Result<(PathBuf, T), String> + Clone {
    move |path| {
        let mut bytes = Vec::new();
        match File::open(path).and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)) {
            Ok(length) if length as u64 == MAX_FILE_BYTES => Err("the file is too long".to_owned()),
            Ok(_) => Ok((path.into(), parse(&bytes).map_err(|error| error.to_string())?)),
            Err(error) => Err(format!("cannot read the file: {error}")),
        }
    }
}
