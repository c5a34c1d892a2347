//! A search written as plainly as possible, and a form in which to compare results.

use std::collections::{HashSet, VecDeque};

use tlars_check::{
    Checked, Conclusion, Counts, Coverage, Options, Order, SearchResult, search_observed,
};

use crate::observers::Notebook;
use crate::toy::{ACTIONS, Fault, Move, Toy};

/// A fault, or none for a deadlock, and its trace of actions and states.
type Violation = (Option<Fault>, Vec<(Option<u32>, u64)>);

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Report {
    pub(crate) counts: Counts,
    pub(crate) coverage: [Coverage; ACTIONS],
    pub(crate) violations: Vec<Violation>,
    pub(crate) states: Vec<u64>,
}

impl Report {
    pub(crate) fn of(toy: &Toy, outcome: &SearchResult<Fault>) -> Self {
        let conclusions = [&outcome.conclusion].into_iter().chain(&outcome.further_violations);
        let violations = conclusions.filter_map(|conclusion| match conclusion {
            Conclusion::Complete => None,
            Conclusion::Fault { fault, trace } => Some((Some(*fault), toy.decode_trace(trace))),
            Conclusion::Deadlock { trace } => Some((None, toy.decode_trace(trace))),
            other => panic!("the search ended in {other:?}"),
        });
        Self {
            counts: outcome.counts,
            coverage: outcome.coverage[..].try_into().unwrap(),
            violations: violations.collect(),
            states: Vec::new(),
        }
    }

    /// Compares all but the states.
    pub(crate) fn assert_results_of(&self, expected: &Self) {
        assert_eq!(self.counts, expected.counts);
        assert_eq!(self.coverage, expected.coverage);
        assert_eq!(self.violations, expected.violations);
    }

    pub(crate) fn expected(toy: &Toy, Options { keep_going, order, .. }: &Options) -> Self {
        let mut oracle = Oracle {
            toy,
            keep_going: *keep_going,
            queue: VecDeque::new(),
            report: Self::default(),
            keys: HashSet::new(),
            origins: Vec::new(),
        };
        let mut going = oracle.take(None, &toy.initial);
        while going.is_some()
            && let Some(next) = match order {
                Order::BreadthFirst => oracle.queue.pop_front(),
                Order::DepthFirst => oracle.queue.pop_back(),
            }
        {
            oracle.report.counts.queued -= 1;
            going = oracle.take(Some(next), &(toy.moves)(oracle.report.states[next]));
        }
        oracle.report
    }
}

/// Runs the real search, holds it to the oracle, and returns what both found.
pub(crate) fn compare(toy: &Toy, options: Options) -> Report {
    compare_fully(toy, options).0
}

/// Also returns whether it went by fingerprints.
pub(crate) fn compare_fully(toy: &Toy, options: Options) -> (Report, bool) {
    let (expected, mut notebook) = (Report::expected(toy, &options), Notebook::default());
    let options = Options { max_violations: usize::MAX, ..options };
    let result = search_observed(toy, options, vec![&mut notebook]);
    Report::of(toy, &result).assert_results_of(&expected);
    assert!(notebook.has_missed || notebook.states == expected.states, "the states differ");
    (expected, result.history.unwrap().has_only_fingerprints())
}

struct Oracle<'a> {
    toy: &'a Toy,
    keep_going: bool,
    report: Report,
    keys: HashSet<u64>,
    queue: VecDeque<usize>,
    /// For each state: its parent, the action from there, and its level.
    origins: Vec<(Option<usize>, u32, u64)>,
}

impl Oracle<'_> {
    /// Gives `None` to end the search.
    fn take(&mut self, source: Option<usize>, moves: &[Move]) -> Option<()> {
        let from = source.map(|source| self.report.states[source]);
        if moves.is_empty() && source.is_some() {
            return self.violate(None, source, false);
        }
        // A new state joins the queue only once every property has been checked on it.
        let mut waiting = false;
        for &step in moves {
            if !matches!(step, Move::Violation) {
                self.report.counts.queued += u64::from(std::mem::take(&mut waiting));
            }
            match step {
                Move::Violation => self.violate(Some(Fault::Step(from)), source, false)?,
                Move::Fail => self.violate(Some(Fault::Failure(from)), source, true)?,
                Move::Discard(action) => self.count(source, action, true),
                Move::To(action, to) => {
                    self.count(source, action, Some(to) != from);
                    if self.keys.insert(self.toy.key(to)) {
                        waiting = true;
                        self.record(source, action, to)?;
                    }
                }
            }
        }
        self.report.counts.queued += u64::from(waiting);
        Some(())
    }

    fn count(&mut self, source: Option<usize>, action: u32, changed: bool) {
        self.report.counts.generated += 1;
        if source.is_some() {
            self.report.coverage[action as usize].fired += 1;
            self.report.coverage[action as usize].changed += u64::from(changed);
        }
    }

    fn record(&mut self, source: Option<usize>, action: u32, state: u64) -> Option<()> {
        let level = source.map_or(1, |source| self.origins[source].2 + 1);
        let number = Some(self.origins.len());
        self.queue.extend(number);
        self.origins.push((source, action, level));
        self.report.states.push(state);
        self.report.counts.distinct += 1;
        self.report.counts.initial += u64::from(source.is_none());
        self.report.counts.depth = self.report.counts.depth.max(level);
        self.report.coverage[action as usize].found += u64::from(source.is_some());
        match (self.toy.check)(state) {
            Checked::Fine => Some(()),
            Checked::Violated(fault) => self.violate(Some(fault), number, false),
            Checked::Failed(fault) => self.violate(Some(fault), number, true),
        }
    }

    fn violate(&mut self, fault: Option<Fault>, mut at: Option<usize>, fatal: bool) -> Option<()> {
        let mut trace = Vec::new();
        while let Some(number) = at {
            let (parent, action, _) = self.origins[number];
            trace.push((parent.map(|_| action), self.report.states[number]));
            at = parent;
        }
        trace.reverse();
        self.report.violations.push((fault, trace));
        (self.keep_going && !fatal).then_some(())
    }
}
