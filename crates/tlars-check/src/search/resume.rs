//! Moves the committed results to and from checkpoints.

use std::path::Path;

use super::committed::{Committed, Violation};
use super::{Search, Stop};
use crate::checkpoint::{Model, Reader, Record, Summary, Writer};
use crate::store::{Block, note_codes};
use crate::{DiskError, Order, Progress, Refusal, SearchError, System};

impl<'a, S: System> Search<'a, S> {
    /// Loads the checkpoint to resume from, and claims the folder to write to.
    pub(super) fn open_checkpoints(&mut self) -> Result<(), Stop> {
        let mut writer = None;
        if let Some(settings) = &self.options.checkpoint {
            let refuse =
                |reason| SearchError::Checkpoint { folder: settings.folder.clone(), reason };
            writer = Some(self.model().and_then(|_| Writer::open(settings)).map_err(refuse)?);
        }
        let lock_failure = writer.as_ref().and_then(|writer| writer.lock_failure.as_ref());
        if let Some((error, tell)) = lock_failure.zip(self.options.on_lock_failure) {
            tell(error);
        }
        if let Some(folder) = &self.options.resume {
            self.resume(folder, writer.as_mut())?;
        }
        // Only now, so that a load cut short never replaces the checkpoint it came from.
        self.checkpoints = writer;
        // A run that is killed early can then be resumed like any other.
        if self.checkpoints.as_ref().is_some_and(Writer::has_no_checkpoint) {
            self.write_checkpoint()?;
        }
        Ok(())
    }

    pub(super) fn write_checkpoint(&mut self) -> Result<(), DiskError> {
        let (Ok(model), Some(writer)) = (self.model(), &mut self.checkpoints) else {
            return Ok(());
        };
        let committed = &self.committed;
        if writer.is_behind(&model, committed.log.len()) {
            return Ok(());
        }
        let summary = Summary {
            expanded: committed.expanded,
            generated: committed.generated,
            coverage: committed.coverage.clone(),
            violations: committed.violations.iter().map(|violation| violation.site).collect(),
            left_out: committed.left_out,
        };
        writer.write(&model, &summary, &committed.log, committed.graph.as_ref(), self.system)?;
        self.report(Progress::Checkpointed(self.committed.counts()));
        Ok(())
    }

    fn model(&self) -> Result<Model<'a>, Refusal> {
        if self.shape.sequential {
            return Err(Refusal::Sequential);
        } else if self.options.order == Order::DepthFirst {
            return Err(Refusal::DepthFirst);
        }
        Ok(Model {
            identity: &self.options.identity,
            shape: self.shape,
            check_deadlock: self.options.check_deadlock,
            temporal: self.options.temporal,
        })
    }

    fn resume(&mut self, folder: &Path, writer: Option<&mut Writer>) -> Result<(), Stop> {
        let refuse = |reason| SearchError::Resume { folder: folder.to_owned(), reason };
        let opened = self.model().and_then(|model| Reader::open(folder, &model, self.system));
        let (mut reader, summary, graph) = opened.map_err(refuse)?;
        self.committed.graph = graph;

        let mut records = Vec::new();
        loop {
            reader.read_states(self.sizer.steps(), &mut records).map_err(refuse)?;
            if records.is_empty() {
                break;
            }
            if !records.iter().all(|record| self.system.knows_codes(record.state(), record.key())) {
                return Err(refuse(Refusal::Damaged("a state has a value that is missing")).into());
            }
            if !self.restore_states(&records) {
                return Err(refuse(Refusal::Damaged("a state appears twice")).into());
            }
            self.halt.check()?;
            self.keep_within_budget()?;
        }
        let Committed { log, graph, .. } = &self.committed;
        if graph.as_ref().is_some_and(|graph| !graph.fits(log.initial_states(), log.len())) {
            return Err(refuse(Refusal::Damaged("its graph is not that of its states")).into());
        }
        self.cursor = summary.expanded;
        self.committed.queue.advance(0, summary.expanded..self.committed.log.len());
        self.committed.expanded = summary.expanded;
        self.committed.generated = summary.generated;
        self.committed.coverage = summary.coverage;
        self.committed.left_out = summary.left_out;
        for site in summary.violations {
            let fault = self.replay().fault(site)?;
            self.committed.violations.push(Violation { site, fault });
        }
        if let Some(writer) = writer {
            writer.continue_from(folder, &reader);
        }
        self.report(Progress::Resumed(self.committed.counts()));
        if !self.options.keep_going && !self.committed.violations.is_empty() {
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
