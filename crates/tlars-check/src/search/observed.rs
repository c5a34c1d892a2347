//! Shows the observers what a chunk has found, or what a checkpoint holds.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tlars_world::StopToken;

use super::Stop;
use super::chunk::{Chunk, Sources};
use super::ledger::{Event, Severity};
use super::setting::Setting;
use crate::checkpoint::Site;
use crate::observer::{Observers, Origin};
use crate::store::{Log, Number};
use crate::{
    Earlier, Interest, Observation, Position, Reached, Steps, StepsEnd, Successors, System, Worker,
};

impl<S: System> Observers<'_, S> {
    /// `first` is the number of its first new state, and `level` that of its sources. Observers may
    /// be slow, so this fails with the first source that is not shown if the search must stop.
    pub(super) fn show_chunk(
        &mut self,
        chunk: &Chunk<S::Fault>,
        sources: &Sources,
        (first, level): (u64, u64),
        stop: &StopToken,
    ) -> Result<(), Number> {
        let _observing = stop.call_out();
        let of_state = |event: &'_ Event<_>| match event.site {
            Site::State(index) => Some(index as u64),
            _ => None,
        };
        let faults = chunk.events.iter().filter_map(|it| Some((of_state(it)?, it.fault.as_ref()?)));
        let faults: FxHashMap<_, _> = faults.collect();
        let show_found = |this: &mut Self, indices: Range<u64>| {
            for observer in &mut this.all {
                let (stride, mut index) = (observer.interest().stride, indices.start);
                index += (first + index).wrapping_neg() & (stride - 1);
                while index < indices.end {
                    let row = chunk.fresh[index as usize].row as usize;
                    let (codes, key) = (chunk.successors.state(row), chunk.successors.key(row));
                    let state = Reached { number: first + index, level: level + 1, codes };
                    let fault = faults.get(&index).copied();
                    observer.observe(Observation::Found { state, key, fault }, &mut this.spare);
                    index += stride;
                }
            }
        };
        let wants_much = |interest: Interest| interest.steps || interest.stride == 1;
        if chunk.sources.is_empty() || !self.all.iter().any(|it| wants_much(it.interest())) {
            show_found(self, 0..chunk.fresh.len() as u64);
            return Ok(());
        }
        let (mut all, mut successors, mut start) = (chunk.successors.iter(), Vec::new(), 0);
        let (mut events, mut found, wants_steps) =
            (chunk.events.iter().peekable(), 0, self.want_steps());
        for (index, (source, &end)) in chunk.sources.clone().zip(&chunk.ends).enumerate() {
            if stop.is_set() {
                return Err(source);
            }
            let own = chunk.fresh[found..].iter().take_while(|it| it.source == source).count();
            show_found(self, found as u64..(found + own) as u64);
            found += own;
            if !wants_steps {
                continue;
            }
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
        Ok(())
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
