//! Testing the claim that a `SYMMETRY` makes, on a sample of the states that were reached.
//!
//! If the claim is true, renaming model values keeps every property, and carries the successors
//! of a state to those of its image. A state for which either fails proves that the search may
//! have skipped states that matter. The initial states need not be symmetric: a skipped state is
//! still the image of one that was explored.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tlars_check::{Checked, Code, Kept, Position, Successor, Successors, System, Worker};
use tlars_operators::Brief;
use tlars_syntax::Diagnostic;
use tlars_value::{Heap, Permutation, Value};

use super::columns::RecentCodes;
use super::{Cause, Explorer, Fault, Program};
use crate::compile::Culprit;

/// The expansions to spend: a small part of what the search did, within these bounds.
const EXPANSIONS: std::ops::RangeInclusive<usize> = 400..=4_000;
const STATES_PER_EXPANSION: usize = 50;

type State = Vec<Code>;

struct Tester<'a> {
    program: &'a Program,
    explorer: Explorer<'a>,
    heap: Heap,
    recent: RecentCodes,
    images: FxHashMap<Permutation, FxHashMap<Value, Value>>,
}

/// All that the search would learn of one state.
struct Observation {
    broken: Option<Arc<str>>,
    successors: Vec<State>,
    is_deadlocked: bool,
}

impl Program {
    pub fn uses_symmetry(&self) -> bool {
        self.keys.group.is_some()
    }

    /// A warning with a witness, if the symmetry is found to be false.
    pub fn test_symmetry(&self, states: &Kept) -> Option<Diagnostic> {
        let generators = self.keys.group.as_ref()?.generators();
        if self.effects.needs_one_worker() {
            // Such a model need not do the same thing twice, with or without a renaming.
            return None;
        }
        let mut explorer = self.worker();
        explorer.silence();
        let mut tester = Tester {
            program: self,
            explorer,
            heap: Heap::new(self.store.clone()),
            recent: RecentCodes::default(),
            images: FxHashMap::default(),
        };
        let expansions =
            (states.count() / STATES_PER_EXPANSION).clamp(*EXPANSIONS.start(), *EXPANSIONS.end());
        let mut numbers = sample(states.count(), expansions.div_ceil(generators.len() + 1));
        let (permutation, witness) = numbers.find_map(|number| {
            let (level, state) = states.get(number).ok()?;
            tester.test_state(&state, &Position { level, ..Position::default() }, generators)
        })?;
        Some(self.false_symmetry(permutation, &witness))
    }

    fn false_symmetry(&self, permutation: &Permutation, witness: &str) -> Diagnostic {
        let renaming = match permutation.moves() {
            [(a, b), _] => format!("swapping {a} and {b}"),
            moves => {
                let moves: Vec<_> =
                    moves.iter().map(|(from, to)| format!("{from} to {to}")).collect();
                format!("renaming {}", moves.join(", "))
            }
        };
        let mut warning = Diagnostic::warning(format!(
            "the declared symmetry is false, so errors may have been missed: {renaming} changes what the specification does"
        ));
        let compiler = &mut *self.compiler_for_work();
        let heap = &mut compiler.machine.heap;
        let proven = compiler.culprits.iter().find_map(|culprit| match *culprit {
            Culprit::Choice(span, Some(value)) if permutation.apply(heap, value) != value => {
                Some((span, format!("this CHOOSE singles out {}", Brief(value))))
            }
            Culprit::Constant(span, value) if permutation.apply(heap, value) != value => Some((
                span,
                format!("this constant, {}, singles out some of the values", Brief(value)),
            )),
            _ => None,
        });
        let suspected = compiler.culprits.iter().find_map(|culprit| match *culprit {
            Culprit::Choice(span, None) => {
                Some((span, "this CHOOSE may single out one of the values".to_owned()))
            }
            _ => None,
        });
        if let Some((span, text)) = proven.or(suspected) {
            warning = warning.label(span, text);
        }
        warning.help(witness).help("check without the symmetry by passing --no-symmetry")
    }
}

/// Half from the start, where states are simple, and half spread over the rest.
fn sample(states: usize, wanted: usize) -> impl Iterator<Item = usize> {
    let early = states.min(wanted.div_ceil(2));
    (0..early).chain((early..states).step_by((states - early).div_ceil(early.max(1)).max(1)))
}

impl Tester<'_> {
    fn test_state<'p>(
        &mut self,
        state: &[Code],
        position: &Position,
        generators: &'p [Permutation],
    ) -> Option<(&'p Permutation, String)> {
        let original = self.observe(state, position);
        if original.broken.is_some() {
            return None;
        }
        generators.iter().find_map(|permutation| {
            let image = self.image(permutation, state);
            let renamed = self.observe(&image, position);
            let unmatched = self.unmatched(permutation, &original, &renamed);
            let is_alike =
                renamed.broken.is_none() && renamed.is_deadlocked == original.is_deadlocked;
            if is_alike && unmatched.is_none() {
                return None;
            }
            let (from, from_image) = (self.show(state), self.show(&image));
            let witness = if let Some(name) = &renamed.broken {
                format!("{name} holds in {from}, but not in {from_image}")
            } else if renamed.is_deadlocked != original.is_deadlocked {
                format!("only one of {from} and {from_image} is a deadlock")
            } else {
                let (successor, missing) = unmatched?;
                format!(
                    "{from} has the successor {}, but {from_image} does not have {}",
                    self.show(&successor),
                    self.show(&missing)
                )
            };
            Some((permutation, witness))
        })
    }

    /// A successor whose image is missing, and that image.
    fn unmatched(
        &mut self,
        permutation: &Permutation,
        original: &Observation,
        renamed: &Observation,
    ) -> Option<(State, State)> {
        let present: FxHashSet<_> = renamed.successors.iter().collect();
        let mut pairs = original
            .successors
            .iter()
            .map(|successor| (successor.clone(), self.image(permutation, successor)));
        pairs.find(|(_, image)| !present.contains(image))
    }

    fn observe(&mut self, state: &[Code], position: &Position) -> Observation {
        let mut out = Successors::new(self.program.shape());
        let checked = match self.explorer.check_state(state, position) {
            Checked::Fine => None,
            Checked::Violated(fault) | Checked::Failed(fault) => Some(fault),
        };
        let failed = self.explorer.successors(state, position, &mut out).err();
        let violated = out.take_violations().next().map(|(_, fault)| fault);
        let broken = checked.or(violated).or(failed).map(|fault| what_broke(&fault));
        Observation { broken, successors: recorded(&out, state), is_deadlocked: out.is_empty() }
    }

    fn image(&mut self, permutation: &Permutation, state: &[Code]) -> State {
        let values = self.program.values(state).into_iter().enumerate();
        let known = self.images.entry(permutation.clone()).or_default();
        let code = |(column, value)| {
            self.program.columns.code(
                column,
                permutation.apply_remembering(&mut self.heap, value, known),
                &mut self.recent,
            )
        };
        values.map(code).collect()
    }

    fn show(&self, state: &[Code]) -> String {
        let pairs = self.program.variables().iter().zip(self.program.values(state));
        let pairs: Vec<_> =
            pairs.map(|(name, value)| format!("{name} = {}", Brief(value))).collect();
        format!("({})", pairs.join(" /\\ "))
    }
}

fn recorded(out: &Successors<Box<Fault>>, source: &[Code]) -> Vec<State> {
    let state = |successor| match successor {
        Successor::State { state, .. } => Some(state.to_vec()),
        Successor::Unchanged { .. } => Some(source.to_vec()),
        Successor::Discarded { .. } => None,
    };
    out.iter().filter_map(state).collect()
}

fn what_broke(fault: &Fault) -> Arc<str> {
    match &fault.cause {
        Cause::Invariant(violation) | Cause::ActionProperty(violation) => {
            violation.property.name.clone()
        }
        _ => "being free of evaluation errors".into(),
    }
}
