//! Running a search, and what is looked into once it has ended.

mod inputs;
mod notes;

use std::sync::{Mutex, OnceLock, PoisonError};

use itertools::Itertools;
use tlars_advice::CompleteSearch;
use tlars_advice::warnings::{
    self, memory_budget, no_initial_state, unbounded_variable::Growth, unreliable_checkpoint,
};
use tlars_audit::AuditSample;
use tlars_check::{
    Counts, Group, History, Observer, Occasion, Options, Progress, Sample, ScratchFolder,
    SearchResult, search_observed,
};
use tlars_eval::{Fault, Program, Seeker, Settings};
use tlars_model::{Behavior, Model};
use tlars_syntax::{Diagnostic, Doubt};

use super::cluster::{files, results};
use super::possibilities::has_gone_on;
use super::rejection::LogWatch;
use super::{Conclusion, Event, Runner, SearchSettings};
use crate::export::Graph;
use crate::report::{Cut, Tally};
use notes::NoteKeeper;

/// All that wants to see the states of a search.
struct Observers<'a> {
    audit: Option<AuditSample<'a>>,
    graph: Option<Graph>,
    seeker: Option<&'a Seeker<'a>>,
    log: Option<LogWatch>,
    /// For the guard that stops a dead action.
    sample: Sample,
}

impl Observers<'_> {
    fn all(&mut self) -> Vec<&mut dyn Observer<Program>> {
        let Self { audit, graph, seeker, log, sample } = self;
        let mut all: Vec<&mut dyn Observer<Program>> = vec![sample];
        all.extend(seeker.as_mut().map(|it| it as _));
        all.extend(audit.as_mut().map(|it| it as _));
        all.extend(graph.as_mut().map(|it| it as _));
        all.extend(log.as_mut().map(|it| it as _));
        all
    }
}

impl Runner<'_> {
    pub(super) fn search(
        &mut self,
        model: &Model,
        program: &Program,
        search: &SearchSettings,
    ) -> Option<Graph> {
        let (job, journal) = (self.job, self.journal);
        self.warn(memory_budget::check(job.memory));
        let uses_checkpoints = search.checkpoint.is_some() || search.resume.is_some();
        let identity = uses_checkpoints.then(|| self.files.identity(job, model, program));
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
                journal.suspect(&warning, sources);
            }
            journal.tell(Event::Search(progress));
        };
        let peers = cluster.and_then(|it| it.peers());
        let pooled = OnceLock::new();
        let compare = |group: &mut Group, occasion| match (cluster, occasion) {
            (None, _) => Ok(()),
            (Some(_), Occasion::Checkpoint) => files::compare(group, program),
            (Some(member), Occasion::End) => {
                let pooled = pooled.get_or_init(|| results::pool(member, group, program, sources));
                pooled.as_ref().map(drop).map_err(Clone::clone)
            }
        };
        let seeker = Seeker::new(program);
        let notes = NoteKeeper {
            seeker: &seeker,
            model,
            program,
            sources,
            tell: &tell,
            has_unknown_inputs: OnceLock::new(),
            earlier_slips: OnceLock::new(),
        };
        let options = Options {
            order: search.order,
            keep_going: search.keep_going,
            max_states: search.max_states,
            checks_liveness_in_overtime: search.checks_liveness_in_overtime,
            scratch: ScratchFolder::new(search.scratch.clone()),
            checkpoint: search.checkpoint.clone(),
            resume: search.resume.clone(),
            identity: identity.unwrap_or_default(),
            notes: Some(&notes),
            peers,
            compare_with_others: Some(&compare),
            progress: Some(&follow),
            on_lock_failure: Some(&|error| {
                journal.suspect(&unreliable_checkpoint::unlocked_folder(error), sources);
            }),
            ..job.options_for(program)
        };
        #[allow(unsafe_code)]
        // SAFETY: during the search only `follow` and the observers look at values, between batches.
        // None keeps one past being told that they are forgotten.
        unsafe {
            program.allow_forgetting();
        }
        let formats = self.outputs.iter().map(|output| output.format).collect_vec();
        let mut observers = Observers {
            audit: job.audit.map(|size| AuditSample::new(model, program, &job.stop, size)),
            graph: Graph::new(&formats, &options.scratch, job.budget()).filter(|_| peers.is_none()),
            seeker: (!model.possibilities.is_empty()).then_some(&seeker),
            log: LogWatch::new(model).filter(|_| peers.is_none()),
            sample: Sample::default(),
        };
        let mut result = search_observed(program, options, observers.all());
        journal.tell(Event::Search(Progress::Searching(result.counts)));
        journal.tell(Event::Explored);
        let earlier_slips = notes.earlier_slips.into_inner().unwrap_or_default();

        let slips = self.take_pooled(model, program, search, &mut result, pooled.into_inner())?;
        self.warn(earlier_slips.into_iter().chain(slips).unique_by(Diagnostic::span));
        journal.copy_to(&mut self.report);
        let is_news =
            |doubt: &&Diagnostic| self.report.doubts.iter().all(|it| it.severity != doubt.severity);
        self.warn(Vec::from_iter(program.doubts().filter(is_news).cloned()));
        let growth = growth.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.report_search(model, program, search, result, observers, growth)
    }

    fn report_search(
        &mut self,
        model: &Model,
        program: &Program,
        search: &SearchSettings,
        result: SearchResult<Box<Fault>>,
        Observers { audit, graph, seeker, log, sample }: Observers,
        growth: Growth,
    ) -> Option<Graph> {
        let (counts, coverage) = (&result.counts, &result.coverage);
        let is_complete = matches!(result.conclusion, Conclusion::Complete);
        let has_started =
            *counts != Counts::default() || !matches!(result.conclusion, Conclusion::Error(_));
        let (report, history) = (&mut self.report, result.history.as_ref().filter(|_| has_started));
        report.tally = has_started.then_some(Tally::Search(*counts));
        report.used_fingerprints = history.is_some_and(History::has_only_fingerprints);
        report.findings_left_out = result.violations_left_out;
        report.cut = result.cut_short.map(Cut::Incomplete);
        let checkpoint = search.checkpoint.as_ref().filter(|_| result.resumable);
        report.resumable_from = checkpoint.map(|checkpoint| checkpoint.folder.clone());
        let conclusions = std::iter::once(result.conclusion).chain(result.further_violations);
        program.conclude(counts, None);
        self.explain(model, program, conclusions, coverage, log.as_ref().zip(history));
        self.audit(audit.filter(|_| has_started));
        match self.report.cut {
            Some(Cut::Incomplete(_)) => self.warn(growth.warning(model, program)),
            Some(Cut::BySpecification) if self.report.findings.is_empty() => {
                self.warn(ended_by_specification(model, program.settings()));
            }
            _ => {}
        }
        if let Some((seeker, history)) = seeker.zip(history) {
            let has_all = is_complete || has_gone_on(search, counts, &self.report);
            self.report_sightings(model, program, seeker.sightings(history), has_all);
        }
        if counts.initial > 0 {
            let complete = CompleteSearch { states: counts.distinct, sample: &sample };
            self.warn_of_actions(model, program, coverage, is_complete.then_some(complete));
            let vacuity = result.vacuity.as_ref();
            self.warn(warnings::of_liveness(model, program, vacuity).filter(|_| is_complete));
        } else if is_complete && !matches!(model.behavior, Behavior::None) {
            self.warn([no_initial_state::warning(program, counts.generated)]);
        }
        graph.filter(|_| has_started)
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
