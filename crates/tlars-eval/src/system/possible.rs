//! Looking for a state or step of which a `_POSSIBLE` is true.
//!
//! A search shows its states in the order of their discovery, so in a breadth-first one the first
//! witness is a nearest one. Each walk of a simulation is looked at as it ends.

use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock};

use tlars_check::{
    Code, Conclusion, Earlier, History, Interest, Observation, Observer, Position, SearchError,
    SpareWorker, Step, Successor, Successors, System, Trace, Worker,
};

use super::predicate::Predicate;
use super::{Explorer, Fault, Label, Program, Stage, lock};

pub(super) struct Possibility {
    pub(super) label: Label,
    pub(super) predicate: Predicate,
    pub(super) is_of_steps: bool,
}

/// The way to such a state or step, if one was seen. A predicate that has no value there is a fault.
pub type Sighting = Option<Result<Trace, Conclusion<Box<Fault>>>>;

/// Observes a search for all of a program's possibilities.
pub struct Seeker<'a> {
    program: &'a Program,
    /// A checkpoint's notes read it while the search has this observer.
    found: Mutex<Vec<Found>>,
    /// Set if those of a resumed checkpoint have told of all.
    is_up_to_date: OnceLock<()>,
}

/// The number of the state at or after which a possibility was first true. The hit does not outlast
/// the codes, and is then found again from that state.
type Found = Option<(u64, Option<Hit>)>;

/// Keeps each possibility's sighting on the walk with the least number, whichever ends first.
pub struct WalkSeeker<'a> {
    spare: SpareWorker<'a, Program>,
    found: Vec<(u64, Sighting)>,
}

/// A possibility is true, or fails, in a state or after one more step from it.
struct Hit {
    step: Option<Step>,
    fault: Option<Box<Fault>>,
}

impl Program {
    pub fn possibilities(&self) -> impl Iterator<Item = &Label> {
        self.possibilities.iter().map(|it| &it.label)
    }
}

impl<'a> Seeker<'a> {
    pub fn new(program: &'a Program) -> Self {
        let found = Mutex::new(program.possibilities().map(|_| None).collect());
        Self { program, found, is_up_to_date: OnceLock::new() }
    }

    /// By the possibility's name, the number of the state at which it was found, if it was.
    pub fn so_far(&self) -> BTreeMap<String, Option<u64>> {
        let names = self.program.possibilities().map(|label| label.name.to_string());
        names.zip(lock(&self.found).iter().map(|it| Some(it.as_ref()?.0))).collect()
    }

    /// Unless they are all there, the earlier states have to be looked at again.
    pub fn go_on_from(&self, saved: &BTreeMap<String, Option<u64>>) {
        let of = |label: &Label| Some(saved.get(&*label.name)?.map(|number| (number, None)));
        if let Some(found) = self.program.possibilities().map(of).collect() {
            *lock(&self.found) = found;
            _ = self.is_up_to_date.set(());
        }
    }

    /// In the order of the possibilities.
    pub fn sightings(&self, history: &History) -> Vec<Sighting> {
        let (program, mut spare) = (self.program, SpareWorker::new(self.program));
        let mut explain = |possibility: &Possibility, (number, hit): (u64, Option<Hit>)| {
            let trace = history.trace_to(program, number)?;
            let lost = Conclusion::Error(SearchError::Replay { state: trace.len() });
            hit.or_else(|| possibility.at_end_of(&trace, &mut spare)).ok_or(lost)?.after(trace)
        };
        let each = program.possibilities.iter().zip(std::mem::take(&mut *lock(&self.found)));
        each.map(|(possibility, found)| Some(explain(possibility, found?))).collect()
    }
}

impl Observer<Program> for &Seeker<'_> {
    fn observe(&mut self, seen: Observation<'_, Box<Fault>>, spare: &mut SpareWorker<'_, Program>) {
        for (possibility, found) in self.program.possibilities.iter().zip(&mut *lock(&self.found)) {
            let (state, hit) = match (&seen, &mut *found) {
                (Observation::Forgetting, Some((_, hit))) => {
                    *hit = None;
                    continue;
                }
                (Observation::Found { state, .. }, None) => {
                    (state, possibility.in_state(state.codes, state.level, spare.get()))
                }
                (Observation::Expanded { state, steps }, None) => {
                    let steps = steps.successors.iter().copied();
                    (state, possibility.in_steps(state.codes, state.level, steps, spare))
                }
                _ => continue,
            };
            *found = hit.map(|hit| (state.number, Some(hit)));
        }
    }

    fn wanted_traces(&self) -> Vec<u64> {
        self.so_far().into_values().flatten().collect()
    }

    fn interest(&self) -> Interest {
        let found = lock(&self.found);
        let mut each = self.program.possibilities.iter().zip(&*found);
        let steps = each.any(|(it, found)| found.is_none() && it.needs_steps(self.program));
        let earlier = self.is_up_to_date.get().map_or(Earlier::Needed, |()| Earlier::Ignored);
        let is_over = found.iter().all(Option::is_some);
        if is_over { Interest::NONE } else { Interest { stride: 1, steps, earlier } }
    }
}

impl<'a> WalkSeeker<'a> {
    pub fn new(program: &'a Program) -> Self {
        let found = program.possibilities().map(|_| (u64::MAX, None)).collect();
        Self { spare: SpareWorker::new(program), found }
    }

    pub fn look_at(&mut self, number: u64, walk: &[Step]) {
        let each = self.spare.system().possibilities.iter().zip(&mut self.found);
        for (possibility, best) in each.filter(|(_, best)| best.0 > number) {
            let mut beginnings = (1..=walk.len()).map(|length| &walk[..length]);
            let hit = |it| Some(possibility.at_end_of(it, &mut self.spare)?.after(it.to_vec()));
            if let Some(sighting) = beginnings.find_map(hit) {
                *best = (number, Some(sighting));
            }
        }
    }

    /// In the order of the possibilities.
    pub fn sightings(self) -> Vec<Sighting> {
        self.found.into_iter().map(|it| it.1).collect()
    }
}

impl Possibility {
    /// Under a view, most states are met only as successors.
    fn needs_steps(&self, program: &Program) -> bool {
        self.is_of_steps || program.keys.has_view && !program.shape().sequential
    }

    /// Looks at the last state, and generates the steps from it.
    fn at_end_of(&self, trace: &[Step], spare: &mut SpareWorker<Program>) -> Option<Hit> {
        let (state, level, program) = (&trace.last()?.state, trace.len() as u64, spare.system());
        self.in_state(state, level, spare.get()).or_else(|| {
            let mut out = self.needs_steps(program).then(|| Successors::new(program.shape()))?;
            _ = spare.get().successors(state, &Position::at(level), &mut out);
            self.in_steps(state, level, out.iter(), spare)
        })
    }

    fn in_state(&self, state: &[Code], level: u64, explorer: &mut Explorer) -> Option<Hit> {
        if self.is_of_steps { None } else { self.test(state, state, level, explorer) }
    }

    fn in_steps<'s>(
        &self,
        from: &'s [Code],
        level: u64,
        steps: impl Iterator<Item = Successor<'s>>,
        spare: &mut SpareWorker<Program>,
    ) -> Option<Hit> {
        let mut steps = self.needs_steps(spare.system()).then_some(steps)?;
        steps.find_map(|successor| {
            let (action, to) = match successor {
                Successor::State { action, state, .. } => (action, state),
                Successor::Unchanged { action } => (action, from),
                Successor::Discarded { .. } => return None,
            };
            let (from, level) = if self.is_of_steps { (from, level) } else { (to, level + 1) };
            let hit = self.test(from, to, level, spare.get())?;
            Some(Hit { step: Some(Step { action: Some(action), state: to.into() }), ..hit })
        })
    }

    fn test(&self, from: &[Code], to: &[Code], level: u64, explorer: &mut Explorer) -> Option<Hit> {
        let stage = || Stage::Property(self.label.clone());
        let holds = explorer.holds(&self.predicate, from, to, &Position::at(level), stage);
        (!matches!(holds, Ok(false))).then(|| Hit { step: None, fault: holds.err() })
    }
}

impl Hit {
    fn after(self, mut trace: Trace) -> Result<Trace, Conclusion<Box<Fault>>> {
        trace.extend(self.step);
        match self.fault {
            Some(fault) => Err(Conclusion::Fault { fault, trace }),
            None => Ok(trace),
        }
    }
}
