//! Shows the observers what a chunk has found, or what a checkpoint holds.

use rustc_hash::FxHashMap;

use super::Stop;
use super::chunk::{Chunk, Sources};
use super::ledger::{Event, Severity};
use super::setting::Setting;
use crate::checkpoint::Site;
use crate::observer::{Observers, Origin};
use crate::store::{Log, Number};
use crate::{Earlier, Observation, Position, Reached, Steps, StepsEnd, Successors, System, Worker};

impl<S: System> Observers<'_, S> {
    /// `first` is the number of its first new state, and `level` that of its sources.
    pub(super) fn show_chunk(
        &mut self,
        chunk: &Chunk<S::Fault>,
        sources: &Sources,
        first: u64,
        level: u64,
    ) {
        let of_state = |event: &'_ Event<_>| match event.site {
            Site::State(index) => Some(index as usize),
            _ => None,
        };
        let faults: FxHashMap<_, _> = chunk
            .events
            .iter()
            .filter_map(|it| Some((of_state(it)?, it.fault.as_ref()?)))
            .collect();
        let mut wants_steps = false;
        for observer in &mut self.all {
            let interest = observer.interest();
            wants_steps |= interest.steps;
            let mut index = first.wrapping_neg() & (interest.stride - 1);
            while index < chunk.fresh.len() as u64 {
                let row = chunk.fresh[index as usize].row as usize;
                let (codes, key) = (chunk.successors.state(row), chunk.successors.key(row));
                let state = Reached { number: first + index, level: level + 1, codes };
                let fault = faults.get(&(index as usize)).copied();
                observer.observe(Observation::Found { state, key, fault }, &mut self.spare);
                index += interest.stride;
            }
        }
        if wants_steps {
            self.show_sources(chunk, sources, level);
        }
    }

    fn show_sources(&mut self, chunk: &Chunk<S::Fault>, sources: &Sources, level: u64) {
        let (mut all, mut successors, mut start) = (chunk.successors.iter(), Vec::new(), 0);
        let mut events = chunk.events.iter().peekable();
        for (index, (source, &end)) in chunk.sources.clone().zip(&chunk.ends).enumerate() {
            let state = Reached { number: sources.id(source).0, level, codes: chunk.source(index) };
            successors.clear();
            successors.extend(all.by_ref().take(end as usize - start));
            let is_cut = end as usize > chunk.generated;
            let (mut violations, mut ending) =
                (Vec::new(), if is_cut { StepsEnd::Cut } else { StepsEnd::Whole });
            while let Some(event) = events.next_if(|event| event.source <= source) {
                match (event.site, event.severity, &event.fault) {
                    (Site::Step { .. }, Severity::Failure, _) => ending = StepsEnd::Failed,
                    (Site::Step { .. }, _, Some(it)) => violations.push((event.after - start, it)),
                    _ => {}
                }
            }
            let steps = || Steps { successors: &successors, violations: &violations, end: ending };
            self.show(|| Observation::Expanded { state, steps: steps() });
            let labelled = chunk.labelling.iter();
            for (to, labels) in labelled.flat_map(|it| it.of(index, state.codes, &chunk.successors))
            {
                self.show(|| Observation::Labelled { state, to, labels });
            }
            start = end as usize;
        }
    }

    pub(super) fn show_missed(&mut self) {
        let wanting = self.all.iter_mut().filter(|it| it.interest().earlier != Earlier::Ignored);
        wanting.for_each(|it| it.observe(Observation::Missed, &mut self.spare));
    }

    /// Shows a checkpoint's states, of which the first so many have been expanded, to those that
    /// want them. Steps are generated again.
    pub(super) fn show_earlier(
        &mut self,
        setting: &Setting<S>,
        log: &Log,
        expanded: Number,
    ) -> Result<(), Stop> {
        let all = std::mem::take(&mut self.all).into_iter();
        let (wanting, others) = all.partition(|it| it.interest().earlier != Earlier::Ignored);
        self.all = wanting;
        let mut out = Successors::new(setting.shape);
        let shown = log.for_each(|number, _, codes, key| {
            let level = log.levels().of(number);
            let state = Reached { number: number.into(), level, codes };
            let _evaluating = setting.stop.call_out();
            self.show(|| Observation::Found { state, key, fault: None });
            if number < expanded && self.want_steps() {
                out.clear();
                let result = self.spare.get().successors(codes, &Position::at(level), &mut out);
                self.show_steps(Origin::State(state), &out, StepsEnd::of(&result));
            }
            Ok(setting.stop.check()?)
        });
        self.all.extend::<Vec<_>>(others);
        shown
    }
}
