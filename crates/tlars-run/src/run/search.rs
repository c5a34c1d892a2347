//! Running a search, and what is looked into once it has ended.

mod inputs;
mod notes;
mod proofs;

use std::sync::{Mutex, OnceLock, PoisonError};

use itertools::Itertools;
use tlars_advice::CompleteSearch;
use tlars_advice::warnings::{
    self, memory_budget, no_initial_state, unbounded_variable::Growth, unreliable_checkpoint,
};
use tlars_audit::{Recorder, Sample};
use tlars_check::{Counts, Options, Progress, States, checkpoint_identity};
use tlars_eval::{Program, Settings};
use tlars_model::{Behavior, Model};
use tlars_syntax::{Diagnostic, Doubt};

use super::cluster::files;
use super::possibilities::has_gone_on;
use super::{Event, Runner, SearchSettings, Verdict};
use crate::report::{Cut, Tally};
use notes::NoteKeeper;

impl Runner<'_> {
    pub(super) fn search(
        &mut self,
        model: &Model,
        program: &Program,
        settings: &Settings,
        search: &SearchSettings,
    ) -> Option<States> {
        let (job, journal) = (self.job, self.journal);
        self.warn(memory_budget::check(job.memory));
        let uses_checkpoints = search.checkpoint.is_some() || search.resume.is_some();
        let identity = uses_checkpoints.then(|| self.files.identity(job, model, program));
        let (mut identity, mut resume) = (identity.unwrap_or_default(), search.resume.clone());
        let mut worthless_identity = None;
        if model.corrects_tail_calls {
            // Without this mark, a checkpoint holds the states of the faulty translation.
            let faulty =
                resume.take_if(|it| checkpoint_identity(it).is_ok_and(|it| it == identity));
            self.warn(faulty.as_deref().map(unreliable_checkpoint::faulty));
            worthless_identity = Some(identity.clone());
            identity.extend(b"corrected tail calls");
        }
        let (growth, sources) = (Mutex::new(Growth::default()), &self.report.sources);
        let cluster = job.member.as_deref();
        let tell = |warning| journal.warn(warning, sources);
        let follow = |progress| {
            program.doubts().cloned().for_each(tell);
            if let (Progress::Replaying, Some(cluster)) = (progress, cluster) {
                // A violation that has been found stands, whatever becomes of the others.
                cluster.stop_interrupting();
            }
            let mut growth = growth.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(warning) = growth.follow(progress, model, program) {
                journal.tell(Event::Suspicion(&warning, sources));
            }
            journal.tell(Event::Search(progress));
        };
        let peers = cluster.and_then(|it| it.peers());
        let compare_files = || peers.map_or(Ok(()), |it| files::compare(it, program));
        let notes = NoteKeeper {
            model,
            program,
            sources,
            tell: &tell,
            has_unknown_inputs: OnceLock::new(),
            earlier_slips: OnceLock::new(),
        };
        let options = Options {
            workers: settings.workers,
            check_deadlock: settings.check_deadlock,
            temporal: program.temporal().map(|temporal| &temporal.problem),
            order: search.order,
            keep_going: search.keep_going,
            max_states: search.max_states,
            world: job.world.clone(),
            stop: job.stop.clone(),
            checks_liveness_in_overtime: search.checks_liveness_in_overtime,
            memory: job.memory,
            is_alone_in_process: job.is_alone_in_process,
            wants_all_states: job.wants_all_states()
                || job.audit.is_some()
                || !model.possibilities.is_empty(),
            scratch: search.scratch.clone(),
            checkpoint: search.checkpoint.clone(),
            resume,
            identity,
            worthless_identity,
            notes: Some(&notes),
            peers,
            vet_checkpoint: Some(&compare_files),
            progress: Some(&follow),
            on_lock_failure: Some(&|error| {
                journal.tell(Event::Suspicion(
                    &unreliable_checkpoint::unlocked_folder(error),
                    sources,
                ));
            }),
            ..Options::default()
        };
        #[allow(unsafe_code)]
        // SAFETY: during the search only `follow` looks at values, between batches, and keeps none.
        unsafe {
            program.allow_forgetting();
        }
        let mut sample = job.audit.map(Sample::new);
        let mut outcome =
            tlars_check::search(&Recorder { program, sample: sample.as_ref() }, options);
        journal.tell(Event::Search(Progress::Searching(outcome.counts)));
        journal.tell(Event::Explored);
        let earlier_slips = notes.earlier_slips.into_inner().unwrap_or_default();

        let slips = self.pool_results(model, program, search, &mut outcome)?;
        self.warn(earlier_slips.into_iter().chain(slips).unique_by(Diagnostic::span));
        journal.copy_to(&mut self.report);
        let is_news =
            |doubt: &&Diagnostic| self.report.doubts.iter().all(|it| it.severity != doubt.severity);
        self.warn(Vec::from_iter(program.doubts().filter(is_news).cloned()));
        let is_complete = matches!(outcome.verdict, Verdict::Complete);
        let has_started =
            outcome.counts != Counts::default() || !matches!(outcome.verdict, Verdict::Error(_));
        let report = &mut self.report;
        report.tally = has_started.then_some(Tally::Search(outcome.counts));
        let states = outcome.states.as_deref();
        report.used_fingerprints = has_started && states.is_none();
        report.findings_left_out = outcome.violations_left_out;
        report.cut = outcome.cut_short.map(Cut::Incomplete);
        let checkpoint = search.checkpoint.as_ref().filter(|_| outcome.resumable);
        report.resumable_from = checkpoint.map(|checkpoint| checkpoint.folder.clone());
        let verdicts = std::iter::once(outcome.verdict).chain(outcome.further_violations);
        program.conclude(&outcome.counts, None);
        let verdicts = self.without_unconfirmed(model, program, verdicts);
        self.explain(model, program, verdicts, &outcome.coverage, states);
        if let Some((sample, states)) = sample.as_mut().zip(states).filter(|_| !is_complete) {
            // If the disk fails here, the sample merely has fewer states.
            _ = sample.restrict_to(states);
        }
        self.audit(model, program, sample.filter(|_| has_started));
        if matches!(self.report.cut, Some(Cut::Incomplete(_))) {
            let growth = growth.into_inner().unwrap_or_else(PoisonError::into_inner);
            self.warn(growth.warning(model, program));
        }
        if matches!(self.report.cut, Some(Cut::BySpecification)) && self.report.findings.is_empty()
        {
            self.warn(ended_by_specification(model, settings));
        }
        let has_all = is_complete || has_gone_on(search, &outcome.counts, &self.report);
        if let Some(states) = states {
            self.seek_possibilities(model, program, states, has_all);
        }

        if outcome.counts.initial > 0 {
            let complete = is_complete.then_some(CompleteSearch { states });
            self.warn_of_actions(model, program, &outcome.coverage, complete);
            let vacuity = outcome.vacuity.as_ref();
            self.warn(warnings::of_liveness(model, program, vacuity).filter(|_| is_complete));
        } else if is_complete && !matches!(model.behavior, Behavior::None) {
            self.warn([no_initial_state::warning(program, outcome.counts.generated)]);
        }
        outcome.states.map(|states| *states)
    }
}

/// A postcondition alone is about what has been explored, however much that is.
fn ended_by_specification(model: &Model, settings: &Settings) -> Option<Diagnostic> {
    let first = model.invariants.iter().chain(&model.properties).next();
    let message = "the specification ends the search, so some states have not been checked";
    let doubt = Diagnostic::doubt(Doubt::Exit, message);
    match first {
        Some(formula) => Some(doubt.label(formula.expr.span, "this may be false of one of those")),
        None => settings.check_deadlock.then_some(doubt),
    }
}
