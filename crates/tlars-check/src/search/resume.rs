//! Moves the search to and from checkpoints. Every process takes each of these steps, or none.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Stop;
use super::driver::Search;
use super::fingerprinted::Fingerprinted;
use super::ledger::{Severity, Violation};
use super::seen::{Census, Seen};
use crate::checkpoint::{Kind, Model, Reader, Stamp, Summary, Writer};
use crate::{Earlier, Obstacle, Occasion, Progress, Refusal, Rest, SearchError, System, Urgency};

/// What one process finds in the folder that it is to write to.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Survey {
    is_missing: bool,
    /// How many made its part, if that has states of this model and is not being resumed.
    earlier_processes: Option<usize>,
}

/// What a process tells the others before a checkpoint.
#[derive(Clone, Serialize, Deserialize)]
struct Readiness {
    states: u64,
    earlier_states: u64,
    has_generated: bool,
    has_initial_states_left: bool,
    stamp: Stamp,
}

impl<'a, S: System> Search<'a, S> {
    /// Loads the checkpoint to resume from, and claims the folder to write to.
    pub(super) fn start(&mut self) -> Result<(), Stop> {
        let (setting, options) = (self.setting, self.setting.options);
        if let Some(obstacle) = options.peers.and(setting.obstacle_to_fingerprints()) {
            return Err(SearchError::Unshareable(obstacle).into());
        }
        let mut writer =
            self.group.note(Writer::open(setting.shape, options, setting.place)).flatten();
        if let Some(folder) = &options.resume {
            self.resume(folder, writer.as_mut())?;
        }
        self.add_threads(1);
        let must_write = self.survey_folder(writer.as_ref())?;
        // Only now, so that a load cut short never replaces the checkpoint it came from.
        setting.stop.set_has_checkpoints(writer.is_some());
        self.checkpoints = writer;
        // A run that is killed early can then be resumed like any other.
        if must_write {
            self.write_checkpoint()?;
        }
        let has_ended = !options.keep_going && !self.ledger.violations.is_empty();
        let recalled = if has_ended { Err(Stop::Violation) } else { self.recall() };
        self.group.note(recalled);
        Ok(())
    }

    fn resume(&mut self, folder: &Path, writer: Option<&mut Writer>) -> Result<(), Stop> {
        let refuse = |reason| self.setting.refuse_to_resume(reason);
        let opened =
            self.model().and_then(|model| Reader::open(folder, self.setting.place, &model));
        let readers = self.group.note(opened.map_err(refuse)).unwrap_or_default();
        let own: Vec<_> = readers.iter().map(|it| it.summary.stamp).collect();
        let stamps = self.group.meet(own, Urgency::Now)?;
        let common = stamps[0].iter().find(|stamp| stamps.iter().all(|own| own.contains(stamp)));
        let reader = readers.into_iter().find(|reader| Some(&reader.summary.stamp) == common);
        let loaded = self.load(reader.ok_or_else(|| refuse(Refusal::MixedParts))?, writer);
        self.group.note(loaded);
        let all = self.group.meet(self.counts(), Urgency::Now)?;
        self.ledger.note_counts(all.into_iter(), self.setting.place.rank);
        self.setting.report(Progress::Resumed(self.totals()));
        Ok(())
    }

    fn load(&mut self, mut reader: Reader, writer: Option<&mut Writer>) -> Result<(), Stop> {
        let setting = self.setting;
        let refuse = |reason| setting.refuse_to_resume(reason);
        let Summary { kind, generated, coverage, left_out, violations, .. } =
            reader.summary.clone();
        self.model().and_then(|model| reader.resume_notes(&model)).map_err(refuse)?;
        let needs_states =
            self.observers.all.iter().any(|it| it.interest().earlier == Earlier::Needed);
        let obstacle =
            setting.obstacle_to_fingerprints().or(needs_states.then_some(Obstacle::StatesWanted));
        if let (Kind::Fingerprinted { .. }, Some(obstacle)) = (kind, obstacle) {
            return Err(refuse(Refusal::Fingerprinted(obstacle)));
        }
        if let Kind::Fingerprinted { .. } = kind {
            self.add_threads(1);
            if let Seen::Exact(_) = self.seen {
                self.seen = Seen::Fingerprinted(Box::new(Fingerprinted::new(setting)));
            }
        }
        match (kind, &mut self.seen) {
            (Kind::Exact { expanded }, Seen::Exact(exact)) => {
                exact.load(&mut reader, expanded, refuse)?;
                self.observers.show_earlier(setting, &exact.log, expanded)?;
            }
            (Kind::Fingerprinted { level, initial }, Seen::Fingerprinted(seen)) => {
                seen.load(&mut reader, (level, initial), &mut self.threads, refuse)?;
                if level > 0 {
                    self.observers.show_missed();
                }
            }
            _ => return Err(refuse(Refusal::Processes(1))),
        }
        let ledger = &mut self.ledger;
        (ledger.generated, ledger.coverage, ledger.left_out) = (generated, coverage, left_out);
        let violation =
            |(level, site)| (Violation { level, site, severity: Severity::Violation }, None);
        ledger.violations = violations.into_iter().map(violation).collect();
        Ok(writer.map_or(Ok(()), |writer| reader.hand_to(writer))?)
    }

    /// Whether the folder to write to lacks a checkpoint. It is refused if it has one of this model
    /// that these processes could neither resume nor tell when they have come as far as.
    fn survey_folder(&mut self, writer: Option<&Writer>) -> Result<bool, Stop> {
        let (Some(writer), Some(settings), Ok(model)) =
            (writer, &self.setting.options.checkpoint, self.model())
        else {
            // Trouble may be why this process has no writer.
            return self.group.meet(Survey::default(), Urgency::Now).map(|_| false);
        };
        let own = Survey {
            is_missing: !writer.has_checkpoint(),
            earlier_processes: writer.earlier_processes(&model),
        };
        let all = self.group.meet(own, Urgency::Now)?;
        let is_missing = all.iter().any(|it| it.is_missing);
        let reason = match all.iter().find_map(|it| it.earlier_processes) {
            Some(earlier) if earlier != all.len() => Refusal::Processes(earlier),
            Some(_) if is_missing => Refusal::MixedParts,
            _ => return Ok(is_missing),
        };
        Err(SearchError::Checkpoint { folder: settings.folder.clone(), reason }.into())
    }

    /// Whether a resumed search would keep any of this one's work.
    pub(super) fn is_resumable(&self) -> bool {
        let is_amid_initial_states = self.seen.census().level == 0 && self.totals().generated > 0;
        !is_amid_initial_states && self.checkpoints.as_ref().is_some_and(Writer::has_checkpoint)
    }

    /// Leaves the last one in place if that is the better one to resume from.
    pub(super) fn write_checkpoint(&mut self) -> Result<(), Stop> {
        let spare_bytes = self.checkpoints.as_ref().map_or(0, |_| self.spare_bytes());
        let (Ok(model), Some(writer)) = (self.model(), &mut self.checkpoints) else {
            return Ok(());
        };
        let (started, Census { level, distinct, .. }) = (Instant::now(), self.seen.census());
        let told = self.group.tell(Readiness {
            states: distinct,
            earlier_states: writer.earlier_states(),
            has_generated: self.ledger.generated > 0,
            has_initial_states_left: self.initial_states == Rest::MaybeMore,
            stamp: Stamp(fastrand::u64(..)),
        })?;
        writer.postpone();
        if level == 0 && told.iter().all(|it| !it.has_initial_states_left) {
            self.seen.begin_level();
        }
        let census = self.seen.census();
        let sum = |count: fn(&Readiness) -> u64| {
            told.iter().map(|it| u128::from(count(it))).sum::<u128>()
        };
        // A later release may generate the initial states in another order.
        let is_amid_initial_states = census.level == 0 && told.iter().any(|it| it.has_generated);
        if is_amid_initial_states || sum(|it| it.states) < sum(|it| it.earlier_states) {
            return Ok(());
        }
        if let Some(compare) = self.setting.options.compare_with_others {
            compare(&mut self.group, Occasion::Checkpoint)?;
        }
        let ledger = &self.ledger;
        let summary = |kind| Summary {
            kind,
            place: self.setting.place,
            stamp: told[0].stamp,
            generated: ledger.generated,
            coverage: ledger.coverage.clone(),
            left_out: ledger.left_out,
            violations: ledger.violations.iter().map(|(it, _)| (it.level, it.site)).collect(),
        };
        let drafted = match &self.seen {
            Seen::Exact(exact) => {
                let summary = summary(Kind::Exact { expanded: exact.expanded });
                let save_codes =
                    |out: &mut dyn Write| self.setting.system.save_codes(out, spare_bytes);
                writer.draft_exact(&model, &summary, &exact.log, exact.graph.as_ref(), save_codes)
            }
            Seen::Fingerprinted(seen) => {
                let summary =
                    summary(Kind::Fingerprinted { level: census.level, initial: census.initial });
                let (queues, worker) = ([&seen.current, &seen.next], &mut self.threads[0].worker);
                writer.draft_fingerprinted(&model, &summary, &seen.trail, queues, worker)
            }
        };
        self.group.agree(drafted.map_err(Stop::from), Urgency::Now)?;
        self.group.agree(writer.publish(started).map_err(Stop::from), Urgency::Now)?;
        self.setting.report(Progress::Checkpointed(self.totals()));
        Ok(())
    }

    fn model(&self) -> Result<Model<'a>, Refusal> {
        Model::new(self.setting.shape, self.setting.options)
    }
}
