//! `cargo xtask check-cluster`: searches on three hosts, and what can go wrong between them.

mod network;
mod process;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::binary::{Binary, repository};
use network::{HOSTS, Network};
use process::{Process, wait_until};

/// It has (N + 1)^3 states.
const SMALL: &str = "Grid.tla --const N=30";
const SMALL_COUNTS: &str = "86492 states generated, 29791 distinct states found, 0 states left";
const ENDLESS: &str = "Grid.tla --const N=1000000";
/// Has a search show that it is under way.
const SAVING: &str = "--checkpoint saved --checkpoint-every 100ms";
const SYSTEM: i32 = 153;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    binary: Binary,
}

/// Each host has a folder of its own, as it would have a disk.
struct Cluster<'a> {
    tlars: &'a Path,
    network: Network,
    folder: TempDir,
}

type Scenario = fn(&Cluster) -> Result<()>;

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let tlars = arguments.binary.obtain("dev")?;
    process::heed_signals()?;
    let scenarios: [(&str, Scenario); 5] = [
        ("a whole run", whole_run),
        ("a process killed, and the run resumed", killed_and_resumed),
        ("a partition", partition),
        ("a wrong secret", wrong_secret),
        ("another specification", another_specification),
    ];
    for (name, scenario) in scenarios {
        let started = Instant::now();
        scenario(&Cluster::new(&tlars)?).context(name)?;
        println!("ok: {name} ({:.1?})", started.elapsed());
    }
    Ok(())
}

fn whole_run(cluster: &Cluster) -> Result<()> {
    let [first, others @ ..] = cluster.start(SMALL)?;
    first
        .end()?
        .exits(0)?
        .says(SMALL_COUNTS)?
        .says("search is 91.")?
        .says("3 processes took part")?;
    others.into_iter().try_for_each(|process| process.end()?.exits(0)?.is_silent())?;

    let [first, others @ ..] = cluster.start(&format!("{SMALL} --inv x+y+z<9"))?;
    first.end()?.exits(12)?.says("State 10:")?.never_says("State 11:")?;
    others.into_iter().try_for_each(|process| process.end()?.exits(12)?.is_silent())
}

fn killed_and_resumed(cluster: &Cluster) -> Result<()> {
    // The search stalls at one state until the file changes, so it cannot end before the kill.
    let line = "Gate.tla --const N=30 --checkpoint saved --checkpoint-every 1ms";
    for host in 0..HOSTS {
        fs::write(cluster.path(host, "Gate.tla"), include_str!("cluster/Gate.tla"))?;
        fs::write(cluster.path(host, "Gate.cfg"), "INIT Init NEXT GatedNext INVARIANT Inside")?;
        fs::write(cluster.path(host, "gate-1.json"), "9999")?;
    }
    let processes = cluster.start(line)?;
    wait_until("the gate", || processes.iter().any(|it| it.output().contains("at the gate")))?;
    cluster.network.kill_all_on(1)?;
    let [first, _, third] = processes;
    for process in [first, third] {
        process.end()?.exits(SYSTEM)?.says(&format!("{} has died", name(1)))?;
    }

    (0..HOSTS).try_for_each(|host| fs::write(cluster.path(host, "gate-1.json"), "1"))?;
    let [first, others @ ..] = cluster.start(&format!("{line} --resume saved"))?;
    first
        .end()?
        .exits(0)?
        .says("Resuming from depth")?
        .says(SMALL_COUNTS)?
        .says("search is 91.")?;
    others.into_iter().try_for_each(|process| process.end()?.exits(0).map(drop))
}

fn partition(cluster: &Cluster) -> Result<()> {
    let [first, second, third] = cluster.start(&format!("{ENDLESS} {SAVING} --max-silence 3s"))?;
    wait_until("a checkpoint", || (0..HOSTS).all(|host| cluster.path(host, "saved").exists()))?;
    cluster.network.cut_off(2)?;
    for process in [first, second] {
        process.end()?.exits(SYSTEM)?.says(&format!("{} has been silent for 3s", name(2)))?;
    }
    third.end()?.exits(SYSTEM)?.says("has been silent for 3s").map(drop)
}

fn wrong_secret(cluster: &Cluster) -> Result<()> {
    fs::write(cluster.path(2, "secret"), "not what the others hold\n")?;
    let [first, second, third] = cluster.start(&format!("{SMALL} --max-wait 6s"))?;
    third.end()?.exits(SYSTEM)?.says("this process has the wrong secret")?;
    for process in [first, second] {
        let seen = format!("a wrong secret was seen, from {}", network::address(2));
        process.end()?.exits(SYSTEM)?.says(&format!("{} never came", name(2)))?.says(&seen)?;
    }
    Ok(())
}

fn another_specification(cluster: &Cluster) -> Result<()> {
    let path = cluster.path(1, "Grid.tla");
    let text = fs::read_to_string(&path)?;
    ensure!(text.contains("x + 1"), "the specification has changed");
    fs::write(&path, text.replace("x + 1", "x + 2"))?;
    let reason = format!("{} and {} differ in the model", name(0), name(1));
    for process in cluster.start(SMALL)? {
        process.end()?.exits(SYSTEM)?.says(&reason)?.never_says("states generated")?;
    }
    Ok(())
}

fn name(rank: usize) -> String {
    format!("process {rank} ({})", network::address(rank))
}

impl<'a> Cluster<'a> {
    fn new(tlars: &'a Path) -> Result<Self> {
        let cluster = Self { tlars, network: Network::new()?, folder: TempDir::new()? };
        let hosts: String = (0..HOSTS).map(|host| network::address(host) + "\n").collect();
        for host in 0..HOSTS {
            fs::create_dir(cluster.path(host, ""))?;
            fs::write(cluster.path(host, "hosts"), &hosts)?;
            fs::write(cluster.path(host, "secret"), "the secret of this test\n")?;
            for file in ["Grid.tla", "Grid.cfg"] {
                fs::copy(repository().join("tests/fixtures").join(file), cluster.path(host, file))?;
            }
        }
        Ok(cluster)
    }

    fn path(&self, host: usize, name: &str) -> PathBuf {
        self.folder.path().join(host.to_string()).join(name)
    }

    fn start(&self, line: &str) -> Result<[Process; HOSTS]> {
        let start = |host: usize| {
            let mut command = self.network.command_on(host, self.tlars);
            command.current_dir(self.path(host, "")).arg("check").args(line.split(' '));
            command.args(["--hosts", "hosts", "--secret-file", "secret", "--scratch", "."]);
            command.args(["--workers", "1", "--rank", &host.to_string()]);
            Process::start(command, self.path(host, "output"))
        };
        Ok([start(0)?, start(1)?, start(2)?])
    }
}
