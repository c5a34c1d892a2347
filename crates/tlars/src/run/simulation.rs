//! Running a simulation.

use tlars_audit::{Recorder, Sample};
use tlars_check::{Counts, SimulationCounts, SimulationOptions};
use tlars_eval::{Program, Settings, Walks};
use tlars_model::{Behavior, Model};

use super::{Event, Runner, Verdict, warnings};
use crate::report::Tally;

impl Runner<'_> {
    pub(super) fn simulate(
        &mut self,
        model: &Model,
        program: &Program,
        settings: &Settings,
        walks: &Walks,
    ) {
        self.warn(warnings::possibilities_in_simulation(model));
        let (job, listener) = (self.job, self.listener);
        let options = SimulationOptions {
            workers: settings.workers,
            traces: walks.count,
            depth: walks.depth.unwrap_or(u64::MAX),
            seed: job.seed,
            check_deadlock: settings.check_deadlock,
            temporal: program.temporal().map(|temporal| &temporal.problem),
            max_time: job.time_left(self.started),
            interrupt: job.interrupt.clone(),
            progress: Some(&|counts| listener(Event::Simulation(counts))),
        };
        let sample = job.audit.map(Sample::new);
        let tlars_check::Simulation { verdict, counts, coverage } =
            tlars_check::simulate(&Recorder { program, sample: sample.as_ref() }, options);
        listener(Event::Explored);

        self.warn(program.slips());
        let is_doubtful = matches!(verdict, Verdict::Liveness(_)) && !program.is_repeatable();
        self.warn(is_doubtful.then(warnings::doubtful_lasso));
        let has_behavior = !matches!(model.behavior, Behavior::None);
        if has_behavior && counts.traces == 0 && matches!(verdict, Verdict::Complete) {
            self.warn([warnings::no_initial_state(program, counts.generated)]);
        }
        self.report.tally = Some(Tally::Simulation { seed: job.seed, counts });
        let SimulationCounts { traces, states: distinct, generated, depth } = counts;
        program.conclude(&Counts { generated, distinct, depth, ..Counts::default() }, Some(traces));
        self.explain(model, program, [verdict], &coverage, None);
        self.audit(model, program, sample);
        self.warn_of_actions(model, program, &coverage, None);
    }
}
