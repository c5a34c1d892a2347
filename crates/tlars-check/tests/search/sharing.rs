//! Several searches that share one, with threads for processes and channels for the network.

use std::path::Path;
use std::time::Duration;
use std::{fs, thread};

use tlars_check::{
    Checked, Conclusion, Incomplete, Options, Peers, Refusal, ScratchFolder, SearchError,
    SearchResult, search,
};
use tlars_world::StopToken;

use crate::channels::Channels;
use crate::checkpoints::{Noted, identity, refusal, resuming, saving};
use crate::fingerprints::heavy;
use crate::oracle::Report;
use crate::spilling::SMALL_MEMORY;
use crate::toy::{Fault, Move, Toy};

const MANIFEST: &str = "tlars.checkpoint";

struct Cluster<'a> {
    processes: usize,
    toy: &'a (dyn Fn() -> Toy + Sync),
    /// How many letters the last process sends before it dies.
    lifetime: usize,
}

impl<'a> Cluster<'a> {
    fn new(processes: usize, toy: &'a (dyn Fn() -> Toy + Sync)) -> Self {
        Self { processes, toy, lifetime: usize::MAX }
    }

    fn run<'b>(
        &self,
        options: impl Fn(usize) -> Options<'b> + Sync,
    ) -> Vec<(Toy, SearchResult<Fault>)> {
        let run = |peers: Channels| {
            let (toy, own) = ((self.toy)(), options(peers.rank()));
            let result =
                search(&toy, Options { peers: Some(&peers), max_violations: usize::MAX, ..own });
            (toy, result)
        };
        thread::scope(|scope| {
            let all = Channels::connect(self.processes, self.lifetime).into_iter();
            let threads: Vec<_> = all.map(|peers| scope.spawn(move || run(peers))).collect();
            threads.into_iter().map(|thread| thread.join().unwrap()).collect()
        })
    }

    fn report(&self, options: &Options) -> Report {
        let mut results = self.run(|_| options.clone());
        for (_, outcome) in &results[1..] {
            assert!(
                matches!(outcome.conclusion, Conclusion::Incomplete(Incomplete::LeftToFirst)),
                "{outcome:?}"
            );
        }
        let (toy, outcome) = results.remove(0);
        Report::of(&toy, &outcome)
    }

    fn assert_complete(&self, options: &Options) {
        let report = self.report(options);
        assert_eq!(report.counts, Report::expected(&(self.toy)(), options).counts);
        assert_eq!(report.violations, []);
    }
}

fn saving_and_resuming(folder: &Path, every: Duration) -> Options<'static> {
    Options { resume: Some(folder.into()), workers: 1, ..saving(folder, every) }
}

#[test]
fn small_levels_are_searched_in_the_order_of_one_process() {
    for seed in 0..40 {
        let toy = || Toy::random(seed, 900, [0, 60, 300, 900][seed as usize / 4 % 4]);
        let options =
            Options { workers: 1 + seed as usize % 2, keep_going: seed % 5 == 0, ..<_>::default() };
        let report = Cluster::new(1 + seed as usize % 4, &toy).report(&options);
        report.assert_results_of(&Report::expected(&toy(), &options));
    }
}

#[test]
fn large_levels_and_small_budgets_give_the_counts_of_one_process() {
    for (seed, processes, memory) in
        [(1, 2, None), (2, 3, Some(200 << 10)), (4, 5, Some(100 << 10))]
    {
        let toy = || heavy(Toy::random(seed, 40_000, 0));
        Cluster::new(processes, &toy).assert_complete(&Options {
            memory,
            workers: 2,
            ..<_>::default()
        });
    }
}

#[test]
fn a_counterexample_is_a_shortest_one_in_any_order() {
    let toy = || {
        let steps = |it: u64| vec![Move::To(0, (it * 3 + 1) % 9973), Move::To(1, (it + 17) % 9973)];
        heavy(Toy::new(move |it| if it == 4242 { Vec::new() } else { steps(it) }))
    };
    let options = Options { memory: SMALL_MEMORY, workers: 1, ..<_>::default() };
    let shared = Cluster::new(3, &toy).report(&options).violations.remove(0).1;
    assert_eq!(shared.len(), Report::expected(&toy(), &options).violations[0].1.len());
    assert!(shared.len() > 8 && shared.last().unwrap().1 == 4242);
}

#[test]
fn wherever_a_process_dies_none_succeeds_and_the_checkpoint_resumes() {
    let toy = || Toy::random(2, 60, 0);
    let (healthy, mut resumed) = (Cluster::new(3, &toy), 0);
    for lifetime in (0..).step_by(4) {
        let folder = tempfile::tempdir().unwrap();
        let options = Options { workers: 1, ..saving(folder.path(), Duration::ZERO) };
        let results = Cluster { lifetime, ..Cluster::new(3, &toy) }.run(|_| options.clone());
        if matches!(results[0].1.conclusion, Conclusion::Complete) {
            assert_eq!(results[0].1.counts, Report::expected(&toy(), &options).counts);
            break;
        }
        for (_, outcome) in &results {
            assert!(
                matches!(outcome.conclusion, Conclusion::Incomplete(Incomplete::Process(_))),
                "{outcome:?}"
            );
        }
        if folder.path().join("process-0").join(MANIFEST).exists() {
            healthy.assert_complete(&saving_and_resuming(folder.path(), Duration::MAX));
            resumed += 1;
        }
    }
    assert!(resumed > 30);
}

#[test]
fn the_trouble_of_one_process_stops_all_with_a_checkpoint() {
    let toy = || heavy(Toy::random(1, 3000, 0));
    let (cluster, file) = (Cluster::new(3, &toy), tempfile::NamedTempFile::new().unwrap());
    let stop = |trouble: &(dyn Fn(Options<'static>) -> Options<'static> + Sync)| {
        let folder = tempfile::tempdir().unwrap();
        let options =
            Options { memory: SMALL_MEMORY, workers: 1, ..saving(folder.path(), Duration::MAX) };
        let (_, first) = cluster
            .run(|rank| if rank == 1 { trouble(options.clone()) } else { options.clone() })
            .remove(0);
        assert!(first.resumable);
        cluster.assert_complete(&saving_and_resuming(folder.path(), Duration::MAX));
        let Conclusion::Incomplete(reason) = first.conclusion else { panic!("{first:?}") };
        reason.to_string()
    };
    let interrupted = StopToken::default();
    interrupted.interrupt();
    assert_eq!(
        stop(&|it| Options { stop: interrupted.clone(), ..it }),
        "the search was interrupted"
    );
    let reason =
        stop(&|it| Options { scratch: ScratchFolder::new(Some(file.path().into())), ..it });
    assert!(reason.starts_with("process 1 cannot go on: cannot use"), "{reason}");
}

#[test]
fn no_cluster_replaces_the_parts_of_another_model() {
    let (toy, folder) = (|| Toy::random(1, 3000, 0), tempfile::tempdir().unwrap());
    let options = Options { max_states: Some(500), ..saving(folder.path(), Duration::ZERO) };
    Cluster::new(3, &toy).run(|_| options.clone());
    for processes in 2..=4 {
        let other = Options { identity: identity("another"), ..options.clone() };
        let (_, first) = Cluster::new(processes, &toy).run(|_| other.clone()).remove(0);
        let Conclusion::Error(SearchError::Checkpoint { reason, .. }) = first.conclusion else {
            panic!("{first:?}")
        };
        assert!(matches!(reason, Refusal::Mismatched(_)) && !first.resumable);
    }
    Cluster::new(3, &toy).assert_complete(&resuming(folder.path()));
}

#[test]
fn each_process_gets_its_own_notes_back() {
    let (toy, folder) = (|| Toy::random(1, 3000, 0), tempfile::tempdir().unwrap());
    static NOTES: [Noted; 2] = [Noted("first"), Noted("second")];
    let run = |options: Options<'static>, owners: [usize; 2]| {
        let with_notes =
            |rank: usize| Options { notes: Some(&NOTES[owners[rank]]), ..options.clone() };
        Cluster::new(2, &toy).run(with_notes).remove(0).1.conclusion
    };
    run(Options { max_states: Some(500), ..saving(folder.path(), Duration::MAX) }, [0, 1]);
    assert!(matches!(run(resuming(folder.path()), [0, 1]), Conclusion::Complete));
    let Conclusion::Incomplete(reason) = run(resuming(folder.path()), [0, 0]) else { panic!() };
    assert!(reason.to_string().ends_with("second"), "{reason}");
}

#[test]
fn a_checkpoint_needs_as_many_processes_and_its_own_parts() {
    let toy = || Toy::random(1, 3000, 0);
    let stopped = |most| {
        let folder = tempfile::tempdir().unwrap();
        let options = Options { max_states: Some(most), ..saving(folder.path(), Duration::MAX) };
        let (_, first) = Cluster::new(2, &toy).run(|_| options.clone()).remove(0);
        assert!(first.resumable && (most - 6..=most).contains(&first.counts.distinct));
        folder
    };
    let (folder, other) = (stopped(500), stopped(900));
    let refused = |processes| match Cluster::new(processes, &toy)
        .run(|_| resuming(folder.path()))
        .remove(0)
        .1
        .conclusion
    {
        Conclusion::Error(SearchError::Resume { reason, .. }) => reason,
        other => panic!("{other:?}"),
    };
    assert!(matches!(refused(3), Refusal::Processes(2)));
    assert!(matches!(refusal(&toy(), resuming(folder.path())), Refusal::Processes(2)));
    for processes in [2, 3] {
        let options = Options { max_states: Some(10), ..saving(folder.path(), Duration::MAX) };
        let (_, first) = Cluster::new(processes, &toy).run(|_| options.clone()).remove(0);
        assert_eq!(matches!(first.conclusion, Conclusion::Error(_)), processes == 3);
    }
    let options = Options { max_states: Some(20), ..resuming(folder.path()) };
    assert!(Cluster::new(2, &toy).run(|_| options.clone())[0].1.counts.distinct > 490);
    Cluster::new(2, &toy).assert_complete(&resuming(folder.path()));

    fs::remove_dir_all(folder.path().join("process-1")).unwrap();
    fs::rename(other.path().join("process-1"), folder.path().join("process-1")).unwrap();
    assert!(matches!(refused(2), Refusal::MixedParts));

    fs::remove_dir_all(folder.path().join("process-0")).unwrap();
    fs::rename(folder.path().join("process-1"), folder.path().join("process-0")).unwrap();
    assert!(matches!(refused(2), Refusal::Rank { holder: 0, maker: 1 }));
}

#[test]
fn a_draft_counts_beside_the_manifest_of_another_model() {
    let (toy, folders) =
        (|| Toy::random(1, 3000, 0), [(); 2].map(|()| tempfile::tempdir().unwrap()));
    let [new, old] = folders.each_ref().map(|it| it.path());
    for (folder, identity) in [(new, <_>::default()), (old, identity("another"))] {
        let options = Options { max_states: Some(500), identity, ..saving(folder, Duration::MAX) };
        Cluster::new(2, &toy).run(|_| options.clone());
    }
    let [new_part, old_part] = [new, old].map(|folder| folder.join("process-1"));
    fs::rename(new_part.join(MANIFEST), new_part.join("tlars.checkpoint.new")).unwrap();
    fs::copy(old_part.join(MANIFEST), new_part.join(MANIFEST)).unwrap();
    Cluster::new(2, &toy).assert_complete(&saving_and_resuming(new, Duration::MAX));
}

/// Its levels double, so that the processes share them.
fn tree(end: u64) -> Toy {
    Toy::new(move |it| {
        vec![Move::To(0, (2 * it + 1) % end), Move::To(1, (2 * it + 2) % end), Move::To(2, it / 3)]
    })
}

#[test]
fn the_limit_on_states_holds_while_all_processes_work() {
    let toy = || tree(40_000);
    for most in [9_000, 20_001, 39_999] {
        let folder = tempfile::tempdir().unwrap();
        let options = Options { max_states: Some(most), ..saving(folder.path(), Duration::MAX) };
        let (_, first) = Cluster::new(3, &toy).run(|_| options.clone()).remove(0);
        assert!(matches!(first.conclusion, Conclusion::Incomplete(Incomplete::MaxStates)));
        assert!((most - 2..=most).contains(&first.counts.distinct), "{:?}", first.counts);
        Cluster::new(3, &toy).assert_complete(&resuming(folder.path()));
    }
    Cluster::new(3, &toy).assert_complete(&Options { max_states: Some(40_000), ..<_>::default() });
}

#[test]
fn of_violations_that_several_find_at_once_one_counts_unless_all_do() {
    let toy = || {
        let mut toy = tree(40_000);
        let is_bad = |it: u64| (16_383..32_767).contains(&it) && it.is_multiple_of(500);
        toy.check = Box::new(move |it| match is_bad(it) {
            true => Checked::Violated(Fault::Invariant(it)),
            false => Checked::Fine,
        });
        toy
    };
    for (keep_going, count) in [(false, 1), (true, 33)] {
        let report = Cluster::new(3, &toy).report(&Options { keep_going, ..<_>::default() });
        assert_eq!(report.violations.len(), count);
        assert!(report.violations.iter().all(|it| it.1.len() == 15));
    }
}

#[test]
fn a_checkpoint_after_every_batch_leaves_pending_ones_to_be_done_again() {
    let (toy, folder) = (|| tree(40_000), tempfile::tempdir().unwrap());
    let options = Options { workers: 1, ..saving(folder.path(), Duration::ZERO) };
    Cluster::new(2, &toy).assert_complete(&options);
    Cluster::new(2, &toy).assert_complete(&resuming(folder.path()));
}
