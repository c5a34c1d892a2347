//! What observers are shown. [`compare`] holds every search to the oracle through a [`Notebook`].

use std::time::Duration;

use tlars_check::{
    Earlier, Interest, Observation, Observer, Options, Refusal, Sample, SearchError, SpareWorker,
    StepsEnd, Successor, search_observed,
};
use tlars_world::StopToken;

use crate::checkpoints::{resuming, saving, stopped_at};
use crate::fingerprints::{cramped, heavy};
use crate::oracle::{Report, compare};
use crate::toy::{Fault, Move, Toy};

/// Writes down the states by their values, and checks the steps against the toy's.
#[derive(Default)]
pub(crate) struct Notebook {
    pub(crate) states: Vec<u64>,
    pub(crate) levels: Vec<u64>,
    pub(crate) expanded: Vec<u64>,
    pub(crate) has_missed: bool,
    needs_all: bool,
}

impl Observer<Toy> for Notebook {
    fn observe(&mut self, seen: Observation<'_, Fault>, spare: &mut SpareWorker<'_, Toy>) {
        let toy = spare.system();
        match seen {
            Observation::Found { state, .. } if !self.has_missed => {
                assert_eq!(state.number, self.states.len() as u64);
                self.states.push(toy.decode(state.codes));
                self.levels.push(state.level);
            }
            Observation::Expanded { state, steps } if !self.has_missed => {
                let (from, number) = (toy.decode(state.codes), state.number as usize);
                assert_eq!((from, state.level), (self.states[number], self.levels[number]));
                let moves = (toy.moves)(from);
                let made = moves.iter().take_while(|it| !matches!(it, Move::Fail));
                let targets = made.clone().filter_map(|step| match *step {
                    Move::To(_, to) => Some(to),
                    _ => None,
                });
                let shown = steps.successors.iter().filter_map(|successor| match successor {
                    Successor::State { state, .. } => Some(toy.decode(state)),
                    Successor::Unchanged { .. } => Some(from),
                    Successor::Discarded { .. } => None,
                });
                assert!(shown.eq(targets));
                let violations = made.clone().filter(|it| matches!(it, Move::Violation));
                assert_eq!(steps.violations.len(), violations.count());
                assert_eq!(steps.end == StepsEnd::Failed, made.count() < moves.len());
                self.expanded.push(state.number);
            }
            Observation::Missed => self.has_missed = true,
            _ => {}
        }
    }

    fn interest(&self) -> Interest {
        let earlier = if self.needs_all { Earlier::Needed } else { Earlier::Wanted };
        Interest { earlier, ..Interest::ALL }
    }
}

#[test]
fn each_state_is_shown_expanded_once_also_past_memory_and_after_resuming() {
    let toy = || heavy(Toy::random(1, 3000, 0));
    let folder = stopped_at(400, &toy(), Options::default());
    for options in [cramped(), Options { resume: Some(folder.path().into()), ..cramped() }] {
        let (toy, mut notebook) = (toy(), Notebook::default());
        let result = search_observed(&toy, options, vec![&mut notebook]);
        assert!(result.history.unwrap().has_only_fingerprints());
        assert!(notebook.expanded.into_iter().eq(0..result.counts.distinct));
    }
}

#[test]
fn an_observer_that_needs_every_state_refuses_a_checkpoint_of_fingerprints() {
    let toy = || heavy(Toy::random(1, 3000, 0));
    let folder = stopped_at(1000, &toy(), cramped());
    let mut notebook = Notebook { needs_all: true, ..Notebook::default() };
    let result = search_observed(&toy(), resuming(folder.path()), vec![&mut notebook]);
    assert!(matches!(
        result.conclusion,
        tlars_check::Conclusion::Error(SearchError::Resume {
            reason: Refusal::Fingerprinted(_),
            ..
        })
    ));
}

#[test]
fn the_history_leads_to_any_state_however_it_was_kept() {
    for options in [Options::default(), cramped()] {
        let (toy, mut notebook) = (heavy(Toy::random(2, 3000, 0)), Notebook::default());
        let history = search_observed(&toy, options, vec![&mut notebook]).history.unwrap();
        for number in (0..notebook.states.len()).step_by(97) {
            let trace = toy.decode_trace(&history.trace_to(&toy, number as u64).unwrap());
            let end = (trace.len() as u64, trace.last().unwrap().1);
            assert_eq!(end, (notebook.levels[number], notebook.states[number]));
        }
    }
}

#[test]
fn a_sample_is_even_and_outlasts_the_codes() {
    for (length, stride, options) in [(3000, 1, cramped()), (40_000, 4, Options::default())] {
        let (toy, mut sample) = (heavy(Toy::random(1, length, 0)), Sample::default());
        let expected = Report::expected(&toy, &options).states;
        search_observed(&toy, options, vec![&mut sample]);
        let mut kept: Vec<_> = sample.states(&toy).map(|it| toy.decode(&it.0)).collect();
        let mut expected: Vec<_> = expected.into_iter().step_by(stride).collect();
        kept.sort_unstable();
        expected.sort_unstable();
        assert_eq!(kept, expected);
    }
}

#[test]
fn a_search_that_is_stopped_amid_observing_counts_just_what_was_shown() {
    struct Stopper(StopToken, Notebook);
    impl Observer<Toy> for Stopper {
        fn observe(&mut self, seen: Observation<'_, Fault>, spare: &mut SpareWorker<'_, Toy>) {
            self.1.observe(seen, spare);
            if self.1.expanded.len() == 1234 {
                self.0.interrupt();
                self.0.look();
            }
        }

        fn interest(&self) -> Interest {
            Interest::ALL
        }
    }
    for memory in [None, cramped().memory] {
        let (toy, folder) = (|| heavy(Toy::random(1, 3000, 0)), tempfile::tempdir().unwrap());
        let options = Options { memory, ..saving(folder.path(), Duration::MAX) };
        let mut stopper = Stopper(options.stop.clone(), Notebook::default());
        let counts = search_observed(&toy(), options, vec![&mut stopper]).counts;
        assert_eq!(counts.distinct, stopper.1.states.len() as u64);
        assert_eq!(counts.distinct - counts.queued, 1234);
        compare(&toy(), resuming(folder.path()));
    }
}
