//! Running a simulation.

use std::sync::{Mutex, PoisonError};

use tlars_advice::warnings::{self, no_initial_state};
use tlars_audit::AuditSample;
use tlars_check::{Counts, SimulationCounts, SimulationOptions, Trace};
use tlars_eval::{Program, WalkSeeker, Walks};
use tlars_model::{Behavior, Model};

use super::{Conclusion, Event, Runner};
use crate::report::Tally;

impl Runner<'_> {
    pub(super) fn simulate(&mut self, model: &Model, program: &Program, walks: &Walks) {
        let (job, journal, settings) = (self.job, self.journal, program.settings());
        let seeker = Mutex::new(WalkSeeker::new(program));
        let look = |number, walk: Trace| {
            seeker.lock().unwrap_or_else(PoisonError::into_inner).look_at(number, &walk);
        };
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
            on_walk: (!model.possibilities.is_empty()).then_some(&look),
        };
        let mut sample = job.audit.map(|size| AuditSample::new(model, program, &job.stop, size));
        let observers = sample.iter_mut().map(|it| it as _).collect();
        let tlars_check::Simulation { conclusion, counts, coverage, vacuity } =
            tlars_check::simulate(program, options, observers);
        journal.tell(Event::Explored);

        self.warn(program.slips());
        let is_complete = matches!(conclusion, Conclusion::Complete);
        let has_behavior = !matches!(model.behavior, Behavior::None);
        if has_behavior && counts.traces == 0 && is_complete {
            self.warn([no_initial_state::warning(program, counts.generated)]);
        } else if is_complete || vacuity.is_some() {
            self.warn(warnings::of_liveness(model, program, vacuity.as_ref()));
        }
        self.report.tally = Some(Tally::Simulation { seed: job.settings.seed, counts });
        let SimulationCounts { traces, states: distinct, generated, depth } = counts;
        program.conclude(&Counts { generated, distinct, depth, ..Counts::default() }, Some(traces));
        self.explain(model, program, [conclusion], &coverage, None);
        let sightings = seeker.into_inner().unwrap_or_else(PoisonError::into_inner).sightings();
        self.report_sightings(model, program, sightings, is_complete);
        self.audit(sample);
        self.warn_of_actions(model, program, &coverage, None);
    }
}
