//! Moves the search to and from checkpoints. Every process takes each of these steps, or none.

use std::path::Path;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::{Entry, Fingerprinted, total};
use crate::checkpoint::{Model, Part, PartReader, Stamp, Writer};
use crate::search::Stop;
use crate::search::findings::Severity;
use crate::store::Frontier;
use crate::{Progress, Refusal, SearchError, System};

/// What one process finds in the folder that it is to write to.
#[derive(Default, Serialize, Deserialize)]
struct Survey {
    is_missing: bool,
    /// How many made its part, if that has states of this model and is not being resumed.
    earlier_processes: Option<usize>,
}

impl<S: System> Fingerprinted<'_, S> {
    /// Loads the checkpoint to resume from, and claims the folder to write to.
    pub(in crate::search) fn start(&mut self) -> Result<(), Stop> {
        let (options, place) = (self.setting.options, self.company.place);
        if let Some(obstacle) = self.setting.obstacle_to_fingerprints() {
            self.trouble = Some(Stop::Error(
                match options.resume.clone().filter(|_| options.peers.is_none()) {
                    Some(folder) => {
                        SearchError::Resume { folder, reason: Refusal::Fingerprinted(obstacle) }
                    }
                    None => SearchError::Unshareable(obstacle),
                },
            ));
        }
        let mut writer =
            self.attempt(|it| Ok(Writer::open(it.setting.shape, options, place)?)).flatten();
        if let Some(folder) = &options.resume {
            self.resume(folder, writer.as_mut())?;
        }
        let must_write = self.survey_folder(writer.as_ref())?;
        // Only now, so that a load cut short never replaces the checkpoint it came from.
        self.setting.options.stop.set_has_checkpoints(writer.is_some());
        self.checkpoints = writer;
        // A run that is killed early can then be resumed like any other.
        if must_write {
            self.write_checkpoint()?;
        }
        let has_violations = self.company.tell(&!self.ledger.violations.is_empty())?;
        if !options.keep_going && has_violations.contains(&true) {
            Err(Stop::Violation)
        } else {
            Ok(())
        }
    }

    /// Whether the folder to write to lacks a checkpoint. It is refused if it has one of this model
    /// that these processes could neither resume nor tell when they have come as far as.
    fn survey_folder(&mut self, writer: Option<&Writer>) -> Result<bool, Stop> {
        let (options, processes) = (self.setting.options, self.company.place.processes);
        let (Some(writer), Some(settings), Ok(model)) =
            (writer, &options.checkpoint, Model::new(self.setting.shape, options))
        else {
            // Trouble may be why this process has no writer.
            return self.confer(Survey::default()).map(|_| false);
        };
        let earlier = Some(writer.earlier_states()).filter(|&states| states > 0);
        let own = Survey {
            is_missing: !writer.has_checkpoint(),
            earlier_processes: earlier.and_then(|_| writer.earlier_processes(&model)),
        };
        let all = self.confer(own)?;
        let is_missing = all.iter().any(|it| it.is_missing);
        let reason = match all.iter().find_map(|it| it.earlier_processes) {
            Some(earlier) if earlier != processes => Refusal::Processes(earlier),
            Some(_) if is_missing => Refusal::MixedParts,
            _ => return Ok(is_missing),
        };
        Err(SearchError::Checkpoint { folder: settings.folder.clone(), reason }.into())
    }

    /// Rebuilds the set of fingerprints from the trails.
    pub(super) fn recall_fingerprints(&mut self) -> Result<(), Stop> {
        let (processes, step) = (self.company.place.processes, self.sizer.steps() as u64);
        let longest = self.company.tell(&self.trail.len())?.into_iter().max().unwrap_or(0);
        let step = self.company.tell(&step)?.into_iter().min().unwrap_or(1).max(1);
        for start in (0..longest).step_by(step as usize) {
            let mut messages = vec![Vec::new(); processes];
            let entries =
                self.attempt(|it| Ok(it.trail.read(start..start.saturating_add(step))?));
            for fingerprint in entries.into_iter().flatten().map(|entry| entry.fingerprint) {
                messages[fingerprint.owner(processes)].extend(fingerprint.to_bytes());
            }
            self.answer(messages)?;
            self.attempt(|search| Ok(search.setting.halt.check()?));
            self.attempt(Self::keep_within_budget);
            self.confer(())?;
        }
        Ok(())
    }

    /// Whether a resumed search would keep any of this one's work.
    pub(super) fn is_resumable(&self) -> bool {
        !self.is_amid_initial_states()
            && self.checkpoints.as_ref().is_some_and(Writer::has_checkpoint)
    }

    /// No checkpoint is written there, since a later release may generate them in another order.
    fn is_amid_initial_states(&self) -> bool {
        self.level == 0 && self.totals.generated > 0
    }

    /// Leaves the last one in place if that is the better one to resume from.
    pub(super) fn write_checkpoint(&mut self) -> Result<(), Stop> {
        let model = Model::new(self.setting.shape, self.setting.options);
        let is_too_early = self.is_amid_initial_states();
        let (Ok(model), Some(writer)) = (model, &mut self.checkpoints) else { return Ok(()) };
        let (started, ledger) = (Instant::now(), &self.ledger);
        let told = self.company.tell(&(
            self.trail.len(),
            writer.earlier_states(),
            Stamp(fastrand::u64(..)),
        ))?;
        writer.postpone();
        let states: u128 = told.iter().map(|it| u128::from(it.0)).sum();
        let is_behind = states < told.iter().map(|it| u128::from(it.1)).sum();
        if is_behind || is_too_early {
            return Ok(());
        }
        self.setting.options.vet_checkpoint.map_or(Ok(()), |vet| vet())?;
        let part = Part {
            place: self.company.place,
            stamp: told[0].2,
            level: self.level,
            initial: self.initial,
            generated: ledger.generated,
            coverage: ledger.coverage.clone(),
            left_out: ledger.left_out,
            violations: ledger.violations.iter().map(|entry| (entry.level, entry.site)).collect(),
        };
        let queues = [&self.current, &self.next];
        let drafted = writer.draft_part(&model, &part, &self.trail, queues, self.hands[0].as_mut());
        self.company.agree(drafted.map_err(Stop::from))?;
        self.company.agree(writer.publish(started).map_err(Stop::from))?;
        self.setting.report(Progress::Checkpointed(self.totals));
        Ok(())
    }

    fn resume(&mut self, folder: &Path, writer: Option<&mut Writer>) -> Result<(), Stop> {
        let refuse = |reason| Stop::from(SearchError::Resume { folder: folder.to_owned(), reason });
        let (model, place) =
            (Model::new(self.setting.shape, self.setting.options), self.company.place);
        let open = |_: &mut Self| {
            model.and_then(|model| PartReader::open(folder, place, &model)).map_err(refuse)
        };
        let readers = self.attempt(open).unwrap_or_default();
        let stamps = self.confer(readers.iter().map(|it| it.part.stamp).collect::<Vec<_>>())?;
        let common = stamps[0].iter().find(|stamp| stamps.iter().all(|own| own.contains(stamp)));
        let reader = readers.into_iter().find(|reader| Some(&reader.part.stamp) == common);
        let mut reader = reader.ok_or_else(|| refuse(Refusal::MixedParts))?;

        self.attempt(|search| {
            let model = Model::new(search.setting.shape, search.setting.options);
            model.and_then(|model| reader.resume_notes(&model)).map_err(refuse)?;
            search.load(&mut reader, refuse)?;
            Ok(writer.map_or(Ok(()), |writer| reader.hand_to(writer))?)
        });
        self.totals = total(self.confer(self.counts())?);
        self.setting.report(Progress::Resumed(self.totals));
        Ok(())
    }

    fn load(
        &mut self,
        reader: &mut PartReader,
        refuse: impl Fn(Refusal) -> Stop,
    ) -> Result<(), Stop> {
        let (halt, budget) = (self.setting.halt, self.setting.budget);
        let mut load_queue = |queue: &mut Frontier| -> Result<(), Stop> {
            while let Some(parcel) = reader.next_parcel().map_err(&refuse)? {
                queue.push_parcel(parcel);
                if queue.spillable_bytes() > budget / 32 {
                    queue.spill(&mut self.hands, halt)?;
                }
            }
            Ok(())
        };
        load_queue(&mut self.current)?;
        load_queue(&mut self.next)?;
        while let Some(entry) = reader.next_entry().map_err(&refuse)? {
            self.trail.push(entry);
            self.trail.spill()?;
            halt.check()?;
        }
        let part = &reader.part;
        let entry = |&(level, site)| Entry { level, site, severity: Severity::Violation };
        (self.level, self.initial) = (part.level, part.initial);
        self.ledger.generated = part.generated;
        self.ledger.coverage.clone_from(&part.coverage);
        self.ledger.left_out = part.left_out;
        self.ledger.violations = part.violations.iter().map(entry).collect();
        Ok(())
    }
}
