//! From a [`Job`] to a [`Report`]: load, compile, explore, explain, export, report.

mod cluster;
mod findings;
mod identity;
mod job;
mod journal;
mod liveness;
mod outputs;
mod overrides;
mod portable;
mod possibilities;
mod reasons;
mod rejection;
mod search;
mod simulation;
mod traces;
mod unreduced;

use std::sync::Arc;

use tlars_advice::{CompleteSearch, warnings};
use tlars_audit::{AuditSample, Auditor};
use tlars_check::{Code, Incomplete};
use tlars_eval::{Fault, Host, Program, Settings};
use tlars_model::{Loader, Model};
use tlars_syntax::Diagnostic;
use tlars_value::Store;
use tlars_world::Phase;

use crate::export::{Format, Graph, Output};
use crate::report::{Cut, Finding, Kind, Report, overview};
pub use cluster::{Membership, NotMet};
use findings::of_difference;
pub use findings::{FindingBuilder, of_awaited_files, of_compile_error, of_load_failure};
pub use identity::FilesRead;
pub use job::{Job, Mode, SearchSettings};
pub use journal::{Event, Journal, Reporter};
use outputs::Knowledge;
pub use outputs::is_source;
pub use overrides::jars_in;
use rejection::LogProgress;

type Conclusion = tlars_check::Conclusion<Box<Fault>>;

/// Runs the journal's job. Call this within [`tlars_eval::with_large_stack`].
///
/// The program is given back since it holds most of the memory, which the operating system takes
/// back far faster than it can be freed.
pub fn run(journal: &Arc<Journal>, store: Arc<Store>) -> (Report, Option<Program>) {
    let job = &journal.job;
    let files = FilesRead::new(job);
    let mut loader = Loader::new(files.clone(), job.libraries.clone());
    let loaded = loader.load_model(&job.request);
    let warnings = loader.take_warnings();
    let report = Report {
        sources: loader.into_sources(),
        is_strict: job.is_strict,
        ..Report::new(&job.request.spec)
    };
    let outputs = job.outputs.iter().filter(|_| job.is_first()).collect();
    let mut runner = Runner { job, journal, files, outputs, report };
    runner.warn(warnings);
    let (program, graph) = match loaded {
        Ok(model) if runner.guard_outputs(Knowledge::Model(&model)) => {
            let checked = runner.check(&model, store);
            if runner.report.cut.is_some() || !runner.report.findings.is_empty() {
                runner.guard_outputs(Knowledge::StoppedEarly(&model));
            }
            checked
        }
        Ok(_) => (None, None),
        Err(failure) => {
            runner.report.starter_config.clone_from(&failure.starter_config);
            runner.report.findings.push(of_load_failure(failure));
            runner.guard_outputs(Knowledge::Nothing);
            (None, None)
        }
    };
    runner.free_outputs();
    runner.export(graph.as_ref().zip(program.as_ref()));
    journal.end(&mut runner.report);
    (runner.report, program)
}

struct Runner<'a> {
    job: &'a Job,
    journal: &'a Arc<Journal>,
    files: FilesRead,
    /// Those of the job that are not refused.
    outputs: Vec<&'a Output>,
    /// Until the search is over, its warnings are only in the journal.
    report: Report,
}

impl Runner<'_> {
    fn check(&mut self, model: &Model, store: Arc<Store>) -> (Option<Program>, Option<Graph>) {
        self.journal.tell(Event::Loaded(&self.report.sources));
        self.warn(overrides::doubts(self.job, model));
        let journal = self.journal.clone();
        let host = Host::new(Settings {
            printer: Arc::new(move |line| journal.print(line)),
            sources: self.files.paths(),
            ..self.job.settings_for(model)
        });
        let program = match Program::compile_in(store.clone(), model, &host) {
            Ok(program) => program,
            Err(error) => {
                let sources = &self.report.sources;
                let finding = reasons::of_failure_to_compile(error, model, store, &host, sources);
                self.report.findings.push(finding);
                self.guard_outputs(Knowledge::Run(&host.inputs));
                return (None, None);
            }
        };
        if !self.guard_outputs(Knowledge::Run(&host.inputs)) {
            return (None, None);
        }
        if !model.may_use_files() {
            self.free_outputs();
        }
        self.report.overview = overview(model, &program, &self.report.sources);
        self.warn(program.warnings().iter().cloned());
        self.warn(warnings::of_model(model, &program));
        let graph = match &self.job.mode {
            Mode::Search(search) if self.meet_others(model, &program, search) => {
                self.search(model, &program, search)
            }
            Mode::Search(_) => None,
            Mode::Simulation(simulation) => {
                self.simulate(model, &program, simulation);
                None
            }
        };
        self.report.findings.extend(of_awaited_files(&program));
        self.journal.copy_to(&mut self.report);
        self.report.unreduced = self.search_unreduced(model, &host);
        self.guard_outputs(Knowledge::Run(&host.inputs));
        (Some(program), graph)
    }

    fn audit(&mut self, sample: Option<AuditSample>) {
        let Some(sample) = sample else { return };
        self.journal.tell(Event::Auditing);
        let mut audit = sample.finish();
        self.report.findings.splice(..0, audit.difference.take().map(of_difference));
        if self.job.stop.is_interrupted() {
            self.report.cut.get_or_insert(Cut::Incomplete(Incomplete::Interrupted));
        }
        self.report.audit = Some(audit);
        self.journal.tell(Event::Explored);
    }

    /// Records the conclusions that are not in doubt and the coverage, then checks the postconditions.
    fn explain(
        &mut self,
        model: &Model,
        program: &Program,
        conclusions: impl IntoIterator<Item = Conclusion>,
        coverage: &[tlars_check::Coverage],
        log: Option<LogProgress>,
    ) {
        let Report { sources, findings, cut, coverage: rows, .. } = &mut self.report;
        let mut builder = FindingBuilder::new(model, program, sources);
        let mut auditor = Auditor::new(model, program);
        for conclusion in conclusions {
            if let Some(doubt) = liveness::doubt(model, program, &conclusion) {
                self.journal.warn(doubt, sources);
                continue;
            }
            findings.splice(..0, auditor.replay(&conclusion).map(of_difference));
            match builder.conclusion(conclusion) {
                Ok(finding) => findings.extend(finding),
                Err(reason) => *cut = Some(reason),
            }
        }
        let has_ended = !matches!(cut, Some(Cut::Incomplete(_)))
            && findings.iter().all(|finding| finding.kind.is_violation());
        if has_ended {
            let trace = findings.first().and_then(|finding| finding.trace.as_ref());
            let steps = trace.into_iter().flat_map(|trace| &trace.states);
            let trace: Vec<&[Code]> = steps.map(|state| &*state.codes).collect();
            if let Err(fault) = program.check_postconditions(&trace) {
                findings.extend(builder.fault(*fault, Vec::new()).ok());
            }
        }
        let may_reject = |finding: &&mut Finding| {
            matches!(finding.kind, Kind::Deadlock | Kind::Liveness | Kind::Postcondition)
        };
        if let Some((finding, log)) = findings.iter_mut().find(may_reject).zip(log) {
            builder.explain_rejection(finding, log);
        }
        *rows = builder.coverage(coverage);
        builder.alias_failure.into_iter().for_each(|it| self.journal.warn(it, sources));
    }

    /// An action that has left a variable without a value has an error of its own.
    fn warn_of_actions(
        &mut self,
        model: &Model,
        program: &Program,
        coverage: &[tlars_check::Coverage],
        complete: Option<CompleteSearch>,
    ) {
        if self.report.findings.iter().all(|finding| finding.kind.is_violation()) {
            let sources = &self.report.sources;
            self.warn(warnings::of_actions(model, program, sources, coverage, complete));
        }
    }

    /// Each file that cannot be written becomes a finding.
    fn export(&mut self, graph: Option<(&Graph, &Program)>) {
        self.job.stop.enter(Phase::Untimed);
        self.journal.copy_to(&mut self.report);
        self.journal.mute();
        let report = &self.report;
        let (mut written, mut failures) = (Vec::new(), Vec::new());
        for &output in &self.outputs {
            match output.write(&*self.job.world, report, graph) {
                Some(Ok(())) => written.push(output.clone()),
                Some(Err(error)) => failures.push(Finding::unwritable(&output.path, &error)),
                None if output.format == Format::Itf => self.journal.tell(Event::NoTrace(output)),
                None => {}
            }
        }
        self.report.written = written;
        self.report.findings.extend(failures);
    }

    fn warn(&self, warnings: impl IntoIterator<Item = Diagnostic>) {
        warnings.into_iter().for_each(|it| self.journal.warn(it, &self.report.sources));
    }
}
