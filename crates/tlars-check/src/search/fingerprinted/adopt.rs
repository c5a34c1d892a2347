//! Going on from where an exact search stopped.

use super::{Entry, Fingerprinted};
use crate::checkpoint::Writer;
use crate::search::Stop;
use crate::search::findings::{Severity, Violation};
use crate::search::ledger::Ledger;
use crate::search::setting::Setting;
use crate::store::{Fingerprint, Log, NO_PARENT, Number, StateId, TrailEntry};
use crate::{System, Worker};

impl<'a, S: System> Fingerprinted<'a, S> {
    /// Copies the states and the results so far. Only once that is done does it take `checkpoints`.
    pub(in crate::search) fn adopt(
        setting: &'a Setting<'a, S>,
        log: &Log,
        expanded: Number,
        ledger: &Ledger<Violation<S::Fault>>,
        checkpoints: &mut Option<Writer>,
    ) -> Result<Self, Stop> {
        let mut search = Self::new(setting);
        search.hire(1);
        search.level = if log.len() == 0 { 0 } else { log.levels().of(expanded) };
        search.initial = log.initial_states().into();
        search.copy_states(log, expanded)?;

        let entry = |violation: &Violation<_>| Entry {
            // A lone process has its violations in order already.
            level: 0,
            site: violation.site.map(|number| search.id_of(number)),
            severity: Severity::Violation,
        };
        search.ledger.violations = ledger.violations.iter().map(entry).collect();
        search.ledger.generated = ledger.generated;
        search.ledger.coverage.clone_from(&ledger.coverage);
        search.ledger.left_out = ledger.left_out;
        search.totals = search.counts();
        search.checkpoints = checkpoints.take();
        search.checkpoints.iter_mut().for_each(Writer::start_afresh);
        Ok(search)
    }

    /// Frees the values that the exact search needed.
    pub(in crate::search) fn take_over(&mut self) -> Result<(), Stop> {
        self.attempt(Self::spill_values);
        Ok(())
    }

    fn copy_states(&mut self, log: &Log, expanded: Number) -> Result<(), Stop> {
        let (shape, halt) = (self.setting.shape, self.setting.halt);
        let (mut state, mut key) = (vec![0; shape.state_columns], vec![0; shape.columns_of_key()]);
        let end_of_level = log.levels().end_of(self.level);
        for index in 0..log.blocks_before(log.len()) {
            let block = log.block(index)?;
            for (number, (row, &parent)) in
                (log.first_of_block(index)..).zip(block.parents().iter().enumerate())
            {
                block.key(row, &mut key);
                let fingerprint = Fingerprint::new(self.worker().fingerprint(&key));
                self.trail.push(TrailEntry { parent: self.id_of(parent), fingerprint });
                if number >= expanded {
                    block.state(row, &mut state);
                    let id = self.id_of(number);
                    let queue =
                        if number < end_of_level { &mut self.current } else { &mut self.next };
                    queue.push(id, &state);
                }
            }
            halt.check()?;
            self.trail.spill()?;
            for queue in [&mut self.current, &mut self.next] {
                if queue.spillable_bytes() > self.setting.budget / 64 {
                    queue.spill(&mut self.hands, halt)?;
                }
            }
        }
        Ok(())
    }

    fn id_of(&self, number: Number) -> StateId {
        if number == NO_PARENT { StateId::NONE } else { self.trail.id(number.into()) }
    }
}
