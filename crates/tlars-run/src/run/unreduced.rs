//! A short search without the symmetry and the view, to show what a doubtful one hides.
//!
//! The verdict and the counts stay those of the search that was asked for.

use std::time::Duration;

use tlars_check::Options;
use tlars_eval::{Host, Program, Store};
use tlars_model::Model;
use tlars_syntax::Doubt;

use super::{Conclusion, FindingBuilder, Runner};
use crate::report::{self, Unreduced};

const MOST_STATES: u64 = 200_000;
const MOST_TIME: Duration = Duration::from_secs(3);

impl Runner<'_> {
    pub(super) fn search_unreduced(&self, model: &Model, host: &Host) -> Option<Unreduced> {
        let Self { job, report, .. } = self;
        let mut kinds = report.doubts.iter().filter_map(|doubt| doubt.doubt_kind());
        let is_of_reduction = kinds.any(|kind| matches!(kind, Doubt::Symmetry | Doubt::View));
        // What writes files or runs programs must not do so twice.
        if !is_of_reduction || report.verdict() != report::Status::Unproved || job.settings.allow_io
        {
            return None;
        }
        let mut host = host.clone();
        (host.settings.use_symmetry, host.settings.use_view) = (false, false);
        host.silence();
        #[allow(unsafe_code)]
        // SAFETY: the program holds the store, and so does the result that has values of it.
        let program = Program::compile_in(unsafe { Store::temporary() }, model, &host).ok()?;
        let time = job.stop.time_left().map_or(MOST_TIME, |it| MOST_TIME.min(it / 2));
        let options = Options {
            max_states: Some(MOST_STATES),
            stop: job.stop.with_limit(Some(time)),
            ..job.options_for(&program)
        };
        let result = tlars_check::search(&program, options);
        if matches!(result.conclusion, Conclusion::Complete) {
            return Some(Unreduced::NoError { states: result.counts.distinct });
        }
        let finding =
            FindingBuilder::new(model, &program, &report.sources).conclusion(result.conclusion);
        let finding = finding.ok()?.filter(|it| it.kind.is_violation())?;
        Some(Unreduced::Violation(Box::new(finding), program.store().clone()))
    }
}
