//! The settled results of an exact search.
//!
//! Between commits this is exactly what one thread would hold after expanding
//! `expanded` states. Work that is not committed can be dropped at any time.

use crate::checkpoint::Site;
use crate::liveness::Graph;
use crate::search::Stop;
use crate::search::findings::{Cut, CutChunk, Findings, Violation};
use crate::search::labelling::Labelling;
use crate::search::ledger::Ledger;
use crate::store::{Log, NO_PARENT, Number, Queue};
use crate::{Counts, Incomplete, Options, Position, Shape};

pub(super) struct Committed<Fault> {
    pub(super) log: Log,
    pub(super) queue: Queue,
    pub(super) expanded: Number,
    pub(super) ledger: Ledger<Violation<Fault>>,
    /// Has a node for each expanded state, if there is a temporal problem and any such state.
    pub(super) graph: Option<Graph>,
    /// The log's numbers run out before the limit on states is reached.
    is_short_of_numbers: bool,
}

impl<Fault> Committed<Fault> {
    pub(super) fn new(shape: Shape, options: &Options, log: Log) -> Self {
        let mut ledger = Ledger::new(shape, options);
        let numbers = u64::from(NO_PARENT - options.first_number);
        let is_short_of_numbers = numbers < ledger.max_states;
        ledger.max_states = ledger.max_states.min(numbers);
        let queue = Queue::new(options.order);
        Self { log, queue, expanded: 0, ledger, graph: None, is_short_of_numbers }
    }

    pub(super) fn counts(&self) -> Counts {
        let never_queued = u64::from(self.ledger.ended_on_new_state);
        Counts {
            generated: self.ledger.generated,
            distinct: self.log.len().into(),
            queued: u64::from(self.log.len() - self.expanded) - never_queued,
            depth: self.log.levels().depth(),
            initial: self.log.initial_states().into(),
        }
    }

    /// The position once the next state, which is at this level, has left the queue.
    pub(super) fn position(&self, level: u64) -> Position {
        self.counts().position(level)
    }

    pub(super) fn check_limit(&self) -> Result<(), Stop> {
        self.ledger.check_limit(self.log.len().into()).map_err(|it| self.name_limit(it.into()))
    }

    pub(super) fn find_cut(&self, findings: &Findings<Fault>) -> Option<Cut> {
        self.ledger.find_cut(self.log.len().into(), findings)
    }

    /// Adds the findings of the next chunk, up to the cut that [`find_cut`](Self::find_cut) gave.
    pub(super) fn commit(
        &mut self,
        findings: &mut Findings<Fault>,
        ending: Option<CutChunk>,
        labelling: Option<&Labelling>,
    ) -> Result<(), Stop> {
        let first_found = self.log.len();
        let end = self.ledger.count(findings, ending, |mut violation, _| {
            if let Site::State(row) = &mut violation.site {
                *row += first_found;
            }
            violation
        });
        let expanded = findings.sources.len() as Number;
        self.log.append(&findings.states);
        self.queue.advance(expanded, first_found..self.log.len());
        self.expanded += expanded;
        let has_nodes = expanded > 0 && !matches!(end, Err(Stop::Violation));
        if let Some(labelling) = labelling.filter(|_| has_nodes) {
            let graph = self.graph.get_or_insert_with(|| Graph::new(self.log.initial_states()));
            labelling.add_to(graph, findings.sources.clone());
        }
        end.map_err(|stop| self.name_limit(stop))
    }

    fn name_limit(&self, stop: Stop) -> Stop {
        match stop {
            Stop::Incomplete(Incomplete::MaxStates) if self.is_short_of_numbers => {
                Incomplete::TooManyStates { obstacle: None }.into()
            }
            other => other,
        }
    }
}
