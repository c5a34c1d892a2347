//! Running a simulation.

use tlars_advice::warnings::{self, no_initial_state};
use tlars_audit::{Recorder, Sample};
use tlars_check::{Counts, SimulationCounts, SimulationOptions, Trace};
use tlars_eval::{Program, Settings, Walks};
use tlars_model::{Behavior, Model};

use super::{Event, Runner, Verdict};
use crate::report::Tally;

impl Runner<'_> {
    pub(super) fn simulate(
        &mut self,
        model: &Model,
        program: &Program,
        settings: &Settings,
        walks: &Walks,
    ) {
        let (job, journal) = (self.job, self.journal);
        let seeker = program.walk_seeker();
        let look = |number, walk: Trace| seeker.iter().for_each(|it| it.look_at(number, &walk));
        let options = SimulationOptions {
            workers: settings.workers,
            traces: walks.count,
            depth: walks.depth.unwrap_or(u64::MAX),
            seed: job.settings.seed,
            check_deadlock: settings.check_deadlock,
            temporal: program.temporal().map(|temporal| &temporal.problem),
            world: job.world.clone(),
            stop: job.stop.clone(),
            progress: Some(&|counts| journal.tell(Event::Simulation(counts))),
            on_walk: seeker.is_some().then_some(&look),
        };
        let sample = job.audit.map(Sample::new);
        let tlars_check::Simulation { verdict, counts, coverage, vacuity } =
            tlars_check::simulate(&Recorder { program, sample: sample.as_ref() }, options);
        journal.tell(Event::Explored);

        self.warn(program.slips());
        let is_complete = matches!(verdict, Verdict::Complete);
        let has_behavior = !matches!(model.behavior, Behavior::None);
        if has_behavior && counts.traces == 0 && is_complete {
            self.warn([no_initial_state::warning(program, counts.generated)]);
        } else if is_complete || vacuity.is_some() {
            self.warn(warnings::of_liveness(model, program, vacuity.as_ref()));
        }
        self.report.tally = Some(Tally::Simulation { seed: job.settings.seed, counts });
        let SimulationCounts { traces, states: distinct, generated, depth } = counts;
        program.conclude(&Counts { generated, distinct, depth, ..Counts::default() }, Some(traces));
        let verdicts = self.without_unconfirmed(model, program, [verdict]);
        self.explain(model, program, verdicts, &coverage, None);
        if let Some(seeker) = seeker {
            self.report_sightings(model, program, seeker.finish(), is_complete);
        }
        self.audit(model, program, sample);
        self.warn_of_actions(model, program, &coverage, None);
    }
}
