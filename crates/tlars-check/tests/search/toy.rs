//! A system over integer states that is defined by closures.
//!
//! Like a real one, it hands out codes in the order in which threads meet values.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use indexmap::IndexSet;
use tlars_check::{
    ActionId, Checked, Code, Labels, Portion, Position, Rest, Shape, Successors, System, Trace,
    Worker,
};

pub(crate) const ACTIONS: usize = 4;
/// A state from here on takes [`HUGE_BYTES`] more.
pub(crate) const HUGE_FROM: u64 = 1 << 40;
const HUGE_BYTES: usize = 64 << 10;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Move {
    To(u32, u64),
    Discard(u32),
    Violation,
    Fail,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    Invariant(u64),
    Step(Option<u64>),
    Failure(Option<u64>),
}

type Rule<T> = Box<dyn Fn(u64) -> T + Send + Sync>;

pub(crate) struct Toy {
    pub(crate) initial: Vec<Move>,
    pub(crate) moves: Rule<Vec<Move>>,
    pub(crate) check: Rule<Checked<Fault>>,
    /// State predicate 0. Step predicate 0 is that the state changes.
    pub(crate) goal: Rule<bool>,
    /// States with the same remainder have the same key.
    pub(crate) modulus: Option<u64>,
    /// The first column holds the code, and the others depend on it.
    pub(crate) columns: usize,
    pub(crate) sequential: bool,
    /// What each state that has a code takes. Unless it is zero, codes can be forgotten.
    pub(crate) value_bytes: usize,
    /// Keeps them from being forgotten even so.
    pub(crate) is_pinned: bool,
    pub(crate) peak_bytes: AtomicUsize,
    huge_states: AtomicUsize,
    pub(crate) times_forgotten: AtomicUsize,
    /// Fails `save_codes` as a full disk would.
    pub(crate) disk_is_full: Box<dyn Fn() -> bool + Send + Sync>,
    /// The positions given to a sequential system.
    pub(crate) positions: Mutex<Vec<Position>>,
    values: Mutex<IndexSet<u64>>,
}

impl Toy {
    /// Starts in state 0.
    pub(crate) fn new(moves: impl Fn(u64) -> Vec<Move> + Send + Sync + 'static) -> Self {
        Self {
            initial: vec![Move::To(0, 0)],
            moves: Box::new(moves),
            check: Box::new(|_| Checked::Fine),
            goal: Box::new(|_| false),
            modulus: None,
            columns: 1,
            sequential: false,
            value_bytes: 0,
            is_pinned: false,
            peak_bytes: AtomicUsize::new(0),
            huge_states: AtomicUsize::new(0),
            times_forgotten: AtomicUsize::new(0),
            disk_is_full: Box::new(|| false),
            positions: Mutex::default(),
            values: Mutex::default(),
        }
    }

    /// Counts from 0 to `last`, and deadlocks there.
    pub(crate) fn chain(last: u64) -> Self {
        Self::new(move |state| if state < last { vec![Move::To(0, state + 1)] } else { vec![] })
    }

    /// A random graph in which each kind of trouble befalls one state in `rarity`, or none if
    /// that is zero. The seed also picks the shape.
    pub(crate) fn random(seed: u64, size: u64, rarity: u64) -> Self {
        let random = move |state: u64| fastrand::Rng::with_seed(seed << 32 | state);
        let rare = move |random: &mut fastrand::Rng, times: u64| {
            rarity > 0 && random.u64(..rarity * times) == 0
        };
        let moves = move |state| {
            let random = &mut random(state);
            let mut moves = Vec::new();
            for _ in 0..if rare(random, 1) { 0 } else { random.usize(2..7) } {
                let action = random.u32(..ACTIONS as u32);
                moves.push(match random.u8(..10) {
                    0 => Move::To(action, state),
                    1 => Move::Discard(action),
                    _ => Move::To(action, random.u64(..size)),
                });
                moves.extend(rare(random, 4).then_some(Move::Violation));
                moves.extend(rare(random, 16).then_some(Move::Fail));
            }
            moves
        };
        let check = move |state| {
            let random = &mut random(state + size);
            match (rare(random, 1), rare(random, 8)) {
                (true, _) => Checked::Violated(Fault::Invariant(state)),
                (_, true) => Checked::Failed(Fault::Failure(Some(state))),
                _ => Checked::Fine,
            }
        };
        Self {
            initial: [3, 1, 3, 2, 0].map(|state| Move::To(0, state)).into(),
            check: Box::new(check),
            modulus: seed.is_multiple_of(3).then_some(size * 2 / 3),
            columns: [1, 3, 6, 12][seed as usize % 4],
            ..Self::new(moves)
        }
    }

    pub(crate) fn key(&self, state: u64) -> u64 {
        self.modulus.map_or(state, |modulus| state % modulus)
    }

    pub(crate) fn encode(&self, state: u64) -> Vec<Code> {
        let (code, is_new) = self.values.lock().unwrap().insert_full(state);
        if is_new && state >= HUGE_FROM {
            self.huge_states.fetch_add(1, Ordering::Relaxed);
            self.peak_bytes.fetch_max(self.resident_bytes(), Ordering::Relaxed);
        }
        let code = code as Code;
        (0..self.columns).map(|column| code >> (column % 3)).collect()
    }

    pub(crate) fn decode(&self, codes: &[Code]) -> u64 {
        self.values.lock().unwrap()[codes.first().map_or(0, |&code| code as usize)]
    }

    pub(crate) fn decode_trace(&self, trace: &Trace) -> Vec<(Option<u32>, u64)> {
        trace.iter().map(|step| (step.action.map(|id| id.0), self.decode(&step.state))).collect()
    }

    fn add(&self, from: Option<u64>, moves: &[Move], out: &mut Successors<Fault>) -> Answer {
        for &step in moves {
            match step {
                Move::To(action, to) if Some(to) == from => out.push_unchanged(ActionId(action)),
                Move::To(action, to) if self.modulus.is_some() => {
                    let key = [self.key(to) as Code % 7, self.key(to) as Code / 7];
                    out.push_keyed(ActionId(action), &self.encode(to), &key);
                }
                Move::To(action, to) => out.push(ActionId(action), &self.encode(to)),
                Move::Discard(action) => out.discard(ActionId(action), &vec![0; self.columns]),
                Move::Violation => out.violation(Fault::Step(from)),
                Move::Fail => return Err(Fault::Failure(from)),
            }
        }
        Ok(())
    }

    fn note(&self, position: &Position) {
        if self.sequential {
            self.positions.lock().unwrap().push(*position);
        }
    }
}

type Answer = Result<(), Fault>;

impl System for Toy {
    type Fault = Fault;
    type Worker<'a> = &'a Toy;

    fn shape(&self) -> Shape {
        Shape {
            state_columns: self.columns,
            key_columns: self.modulus.map(|_| 2),
            actions: ACTIONS,
            sequential: self.sequential,
        }
    }

    fn worker(&self) -> &Toy {
        self
    }

    fn resident_bytes(&self) -> usize {
        HUGE_BYTES * self.huge_states.load(Ordering::Relaxed)
            + self.value_bytes * self.values.lock().unwrap().len()
    }

    fn can_forget_codes(&self) -> bool {
        self.value_bytes > 0 && !self.is_pinned
    }

    #[allow(unsafe_code)]
    unsafe fn forget_codes(&self) {
        self.values.lock().unwrap().clear();
        self.huge_states.store(0, Ordering::Relaxed);
        self.times_forgotten.fetch_add(1, Ordering::Relaxed);
    }

    fn save_codes(&self, out: &mut dyn io::Write, _: usize) -> io::Result<()> {
        if (self.disk_is_full)() {
            return Err(io::ErrorKind::StorageFull.into());
        }
        self.values.lock().unwrap().iter().try_for_each(|value| out.write_all(&value.to_le_bytes()))
    }

    fn restore_codes(&self, input: &mut dyn io::Read) -> io::Result<()> {
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes)?;
        let mut values = self.values.lock().unwrap();
        assert!(values.is_empty());
        values.extend(bytes.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)));
        Ok(())
    }

    fn knows_codes(&self, state: &[Code], _key: &[Code]) -> bool {
        let known = self.values.lock().unwrap().len();
        state.iter().all(|&code| (code as usize) < known)
    }
}

impl Worker for &Toy {
    type Fault = Fault;

    fn initial_states(&mut self, out: &mut Successors<Fault>) -> Answer {
        self.add(None, &self.initial, out)
    }

    fn some_initial_states(
        &mut self,
        portion: Portion,
        out: &mut Successors<Fault>,
    ) -> Result<Rest, Fault> {
        let mut generated = 0;
        for step in &self.initial {
            if matches!(step, Move::To(..) | Move::Discard(_)) {
                if !out.is_empty() && out.bytes_in_search() >= portion.bytes {
                    return Ok(Rest::MaybeMore);
                }
                generated += 1;
            }
            if generated > portion.skipped || portion.skipped == 0 {
                self.add(None, &[*step], out)?;
            }
        }
        Ok(Rest::None)
    }

    fn successors(&mut self, state: &[Code], at: &Position, out: &mut Successors<Fault>) -> Answer {
        self.note(at);
        let state = self.decode(state);
        self.add(Some(state), &(self.moves)(state), out)
    }

    fn check_state(&mut self, state: &[Code], at: &Position) -> Checked<Fault> {
        self.note(at);
        (self.check)(self.decode(state))
    }

    fn label_state(&mut self, state: &[Code], _: &Position, out: &mut Labels) -> Answer {
        if (self.goal)(self.decode(state)) {
            out.set(0);
        }
        Ok(())
    }

    fn label_step(&mut self, from: &[Code], to: &[Code], _: &Position, out: &mut Labels) -> Answer {
        if from != to {
            out.set(0);
        }
        Ok(())
    }

    fn fingerprint(&mut self, key: &[Code]) -> u128 {
        let content =
            if self.modulus.is_some() { u64::from(key[0] + 7 * key[1]) } else { self.decode(key) };
        let half = |salt: u8| {
            let mut hasher = DefaultHasher::new();
            (salt, content).hash(&mut hasher);
            u128::from(hasher.finish())
        };
        half(0) << 64 | half(1)
    }

    fn write_states(&mut self, states: &[Code], mut out: impl io::Write) -> io::Result<()> {
        for state in states.chunks(self.columns).map(|state| self.decode(state)) {
            out.write_all(&state.to_le_bytes())?;
            out.write_all(&vec![0; padding(state)])?;
        }
        Ok(())
    }

    fn read_states(
        &mut self,
        mut bytes: &[u8],
        count: usize,
        out: &mut Vec<Code>,
    ) -> io::Result<()> {
        for _ in 0..count {
            let (&state, rest) = bytes.split_first_chunk().unwrap();
            out.extend(self.encode(u64::from_le_bytes(state)));
            bytes = &rest[padding(u64::from_le_bytes(state))..];
        }
        Ok(())
    }
}

/// A huge state is large when written too.
fn padding(state: u64) -> usize {
    if state >= HUGE_FROM { HUGE_BYTES / 8 } else { 0 }
}
