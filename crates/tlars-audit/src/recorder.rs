//! The engine as the search sees it, with a copy kept of what it says about sampled states.

use std::io;

use tlars_check::{
    Checked, Code, Labels, Portion, Position, Rest, Shape, Successor, Successors, System, Worker,
};
use tlars_eval::{Cause, Explorer, Fault, Program};

use crate::sample::{Answer, Generated, Produced, Record, Sample};

type Out = Successors<Box<Fault>>;
type Explored<T = ()> = Result<T, Box<Fault>>;

/// Without a sample, it is just the program.
pub struct Recorder<'a> {
    pub program: &'a Program,
    pub sample: Option<&'a Sample>,
}

pub struct RecordingWorker<'a> {
    explorer: Explorer<'a>,
    program: &'a Program,
    sample: Option<&'a Sample>,
}

impl System for Recorder<'_> {
    type Fault = Box<Fault>;
    type Worker<'a>
        = RecordingWorker<'a>
    where
        Self: 'a;

    fn shape(&self) -> Shape {
        self.program.shape()
    }

    fn worker(&self) -> RecordingWorker<'_> {
        RecordingWorker {
            explorer: self.program.worker(),
            program: self.program,
            sample: self.sample,
        }
    }

    fn is_request_to_stop(&self, fault: &Box<Fault>) -> bool {
        self.program.is_request_to_stop(fault)
    }

    fn resident_bytes(&self) -> usize {
        self.program.resident_bytes()
    }

    fn prints(&self) -> bool {
        self.program.prints()
    }

    /// A sample holds codes until the search is over.
    fn can_forget_codes(&self) -> bool {
        self.sample.is_none() && self.program.can_forget_codes()
    }

    #[allow(unsafe_code)]
    unsafe fn forget_codes(&self) {
        assert!(self.sample.is_none(), "a sample still holds codes");
        // SAFETY: this is the caller's promise.
        unsafe { self.program.forget_codes() }
    }

    fn save_codes(&self, out: &mut dyn io::Write, memory: usize) -> io::Result<()> {
        self.program.save_codes(out, memory)
    }

    fn restore_codes(&self, input: &mut dyn io::Read) -> io::Result<()> {
        self.program.restore_codes(input)
    }

    fn knows_codes(&self, state: &[Code], key: &[Code]) -> bool {
        self.program.knows_codes(state, key)
    }
}

impl RecordingWorker<'_> {
    #[inline(always)]
    fn record(&self, state: &[Code], change: impl FnOnce(&mut Record)) {
        if let Some(sample) = self.sample {
            sample.update(state, change);
        }
    }
}

/// Of two answers to one question the first is kept, since it is the one that the search used.
impl Worker for RecordingWorker<'_> {
    type Fault = Box<Fault>;

    fn initial_states(&mut self, out: &mut Out) -> Explored {
        let ending = self.explorer.initial_states(out);
        if let Some(sample) = self.sample {
            sample.add_initial(0, Rest::None, || generated(&[], out, 0, ending.is_err()));
        }
        ending
    }

    fn some_initial_states(&mut self, portion: Portion, out: &mut Out) -> Explored<Rest> {
        let first = out.len();
        let ending = self.explorer.some_initial_states(portion, out);
        if let Some(sample) = self.sample {
            let rest = ending.as_ref().map_or(Rest::None, |&rest| rest);
            sample
                .add_initial(portion.skipped, rest, || generated(&[], out, first, ending.is_err()));
        }
        ending
    }

    #[inline]
    fn successors(&mut self, state: &[Code], position: &Position, out: &mut Out) -> Explored {
        let first = out.len();
        let ending = self.explorer.successors(state, position, out);
        self.record(state, |record| {
            let answer = || (position.level, generated(state, out, first, ending.is_err()));
            record.successors.get_or_insert_with(answer);
        });
        ending
    }

    fn some_successors(
        &mut self,
        state: &[Code],
        position: &Position,
        seed: u64,
        out: &mut Out,
    ) -> Explored {
        // An audit needs them all, but must not change the walk. An impure model makes them all.
        if !self.program.is_pure() {
            return self.successors(state, position, out);
        } else if self.sample.is_some() {
            _ = self.successors(state, position, &mut Out::new(self.program.shape()));
        }
        self.explorer.some_successors(state, position, seed, out)
    }

    fn anticipate_successors(&mut self, states: &[Code]) {
        self.explorer.anticipate_successors(states);
    }

    fn anticipate_checks(&mut self, states: &[Code]) {
        self.explorer.anticipate_checks(states);
    }

    #[inline]
    fn check_state(&mut self, state: &[Code], position: &Position) -> Checked<Box<Fault>> {
        let checked = self.explorer.check_state(state, position);
        self.record(state, |record| {
            let answer = match &checked {
                Checked::Fine => Answer::AllHold,
                Checked::Violated(fault) | Checked::Failed(fault) => answer(fault),
            };
            record.invariants.get_or_insert((position.level, answer));
        });
        checked
    }

    fn label_state(&mut self, state: &[Code], position: &Position, out: &mut Labels) -> Explored {
        self.explorer.label_state(state, position, out)?;
        self.record(state, |it| _ = it.labels.get_or_insert_with(|| (position.level, out.clone())));
        Ok(())
    }

    fn label_step(
        &mut self,
        from: &[Code],
        to: &[Code],
        position: &Position,
        out: &mut Labels,
    ) -> Explored {
        self.explorer.label_step(from, to, position, out)?;
        self.record(from, |it| _ = it.step_labels.entry(to.into()).or_insert_with(|| out.clone()));
        Ok(())
    }

    #[inline]
    fn fingerprint(&mut self, key: &[Code]) -> u128 {
        self.explorer.fingerprint(key)
    }

    fn write_states(&mut self, states: &[Code], out: impl io::Write) -> io::Result<()> {
        self.explorer.write_states(states, out)
    }

    fn read_states(&mut self, bytes: &[u8], count: usize, out: &mut Vec<Code>) -> io::Result<()> {
        self.explorer.read_states(bytes, count, out)
    }
}

/// What `out` has from its item `first` on.
#[cold]
fn generated(source: &[Code], out: &Out, first: usize, has_failed: bool) -> Generated {
    let produced = |successor| Produced {
        state: match successor {
            Successor::State { state, .. } => Some(state.into()),
            Successor::Unchanged { .. } => Some(source.into()),
            Successor::Discarded { .. } => None,
        },
        invariants: Answer::AllHold,
        properties: Answer::AllHold,
    };
    let mut states: Vec<_> = out.iter().skip(first).map(produced).collect();
    for (after, fault) in out.violations().filter(|violation| violation.0 > first) {
        let produced = &mut states[after - first - 1];
        match fault.cause {
            Cause::Invariant(_) => produced.invariants = answer(fault),
            _ => produced.properties = answer(fault),
        }
    }
    // The checks of the last state may be what failed.
    if let Some(last) = states.last_mut().filter(|_| has_failed) {
        (last.invariants, last.properties) = (Answer::Failed, Answer::Failed);
    }
    Generated { states, has_failed }
}

fn answer(fault: &Fault) -> Answer {
    match &fault.cause {
        Cause::Invariant(violation)
        | Cause::InitialProperty(violation)
        | Cause::ActionProperty(violation) => Answer::False(violation.property.name.clone()),
        _ => Answer::Failed,
    }
}
