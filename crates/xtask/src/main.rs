//! Internal to tlars: chores that need more than Rust, or a quiet machine. Run `cargo xtask`.

mod agreement;
mod bench;
mod binary;
mod cluster;
mod page;
mod seeds;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Chores of the tlars repository")]
enum Task {
    /// Time tlars beside TLC
    Bench(bench::Arguments),
    /// Test a cluster of three hosts, which are network namespaces
    CheckCluster(cluster::Arguments),
    /// Test the pages that `--html` writes, in headless Chromium
    CheckPage(page::Arguments),
    /// Compare tlars with a real TLC on a few small models
    CheckTlc(agreement::Arguments),
    /// Write first inputs for each fuzz target
    FuzzSeeds(seeds::Arguments),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(arguments) => bench::run(&arguments),
        Task::CheckCluster(arguments) => cluster::run(&arguments),
        Task::CheckPage(arguments) => page::run(&arguments),
        Task::CheckTlc(arguments) => agreement::run(&arguments),
        Task::FuzzSeeds(arguments) => seeds::run(&arguments),
    }
}
