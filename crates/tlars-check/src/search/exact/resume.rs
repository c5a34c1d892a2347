//! Moves the committed results to and from checkpoints.

use std::path::Path;

use super::Exact;
use super::committed::Committed;
use crate::checkpoint::{Model, Place, Reader, Record, Summary, Writer};
use crate::search::Stop;
use crate::search::findings::Violation;
use crate::store::{Block, note_codes};
use crate::{Progress, Refusal, SearchError, System};

impl<'a, S: System> Exact<'a, S> {
    /// Loads the checkpoint to resume from, and claims the folder to write to.
    pub(super) fn open_checkpoints(&mut self) -> Result<(), Stop> {
        let mut writer = Writer::open(self.setting.shape, self.setting.options, Place::ALONE)?;
        if let Some(folder) = &self.setting.options.resume {
            self.resume(folder, writer.as_mut())?;
        }
        // Only now, so that a load cut short never replaces the checkpoint it came from.
        self.setting.options.stop.set_has_checkpoints(writer.is_some());
        self.checkpoints = writer;
        // A run that is killed early can then be resumed like any other.
        if self.checkpoints.as_ref().is_some_and(|writer| !writer.has_checkpoint()) {
            self.write_checkpoint()?;
        }
        Ok(())
    }

    pub(super) fn write_checkpoint(&mut self) -> Result<(), Stop> {
        let spare_bytes = self.spare_bytes();
        let (Ok(model), Some(writer)) = (self.model(), &mut self.checkpoints) else {
            return Ok(());
        };
        let committed = &self.committed;
        writer.postpone();
        if u64::from(committed.log.len()) < writer.earlier_states() {
            return Ok(());
        }
        let summary = Summary {
            expanded: committed.expanded,
            generated: committed.ledger.generated,
            coverage: committed.ledger.coverage.clone(),
            violations: committed
                .ledger
                .violations
                .iter()
                .map(|violation| violation.site)
                .collect(),
            left_out: committed.ledger.left_out,
        };
        writer.write(&model, &summary, &committed.log, committed.graph.as_ref(), |out| {
            self.setting.system.save_codes(out, spare_bytes)
        })?;
        self.setting.report(Progress::Checkpointed(self.committed.counts()));
        Ok(())
    }

    fn model(&self) -> Result<Model<'a>, Refusal> {
        Model::new(self.setting.shape, self.setting.options)
    }

    fn resume(&mut self, folder: &Path, writer: Option<&mut Writer>) -> Result<(), Stop> {
        let refuse = |reason| SearchError::Resume { folder: folder.to_owned(), reason };
        let opened =
            self.model().and_then(|model| Reader::open(folder, &model, self.setting.system));
        let (mut reader, summary, graph) = opened.map_err(refuse)?;
        self.committed.graph = graph;

        let mut records = Vec::new();
        loop {
            reader.read_states(self.sizer.steps(), &mut records).map_err(refuse)?;
            if records.is_empty() {
                break;
            }
            if !records
                .iter()
                .all(|record| self.setting.system.knows_codes(record.state(), record.key()))
            {
                return Err(refuse(Refusal::Damaged("a state has a value that is missing")).into());
            }
            if !self.restore_states(&records) {
                return Err(refuse(Refusal::Damaged("a state appears twice")).into());
            }
            self.setting.halt.check()?;
            self.make_room_to_load()?;
        }
        let Committed { log, graph, .. } = &self.committed;
        if graph.as_ref().is_some_and(|graph| !graph.fits(log.initial_states(), log.len())) {
            return Err(refuse(Refusal::Damaged("its graph is not that of its states")).into());
        }
        self.cursor = summary.expanded;
        self.committed.queue.advance(0, summary.expanded..self.committed.log.len());
        self.committed.expanded = summary.expanded;
        self.committed.ledger.generated = summary.generated;
        self.committed.ledger.coverage = summary.coverage;
        self.committed.ledger.left_out = summary.left_out;
        for site in summary.violations {
            let fault = self.replay().fault(site)?;
            self.committed.ledger.violations.push(Violation { site, fault });
        }
        if let Some(writer) = writer {
            writer.continue_from(folder, reader.extent);
        }
        self.setting.report(Progress::Resumed(self.committed.counts()));
        if !self.setting.options.keep_going && !self.committed.ledger.violations.is_empty() {
            return Err(Stop::Violation);
        }
        Ok(())
    }

    /// Returns whether the states were all new to the table.
    fn restore_states(&mut self, records: &[Record]) -> bool {
        let keys: Vec<_> = records.iter().flat_map(Record::key).copied().collect();
        let fresh = self.table.load(&keys, records.len(), self.committed.log.len());
        records.iter().for_each(|record| note_codes(&mut self.seen, record.state()));
        self.encoding.update(&self.table, &self.seen);
        let mut block = Block::new(&self.encoding, records.len());
        records.iter().for_each(|record| block.push(record.parent, record.state(), record.key()));
        self.committed.log.append(&block);
        fresh == records.len()
    }
}
