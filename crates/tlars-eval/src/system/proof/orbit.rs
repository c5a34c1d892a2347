//! Comparing a state with every image that it has under the symmetry.
//!
//! The search explores one state of each orbit. That loses nothing if each image meets the
//! invariants too, and has steps into the same orbits. So a sum by `CHOOSE` is sound, and so is
//! taking any unused identifier. Where nothing has told values apart, that goes without saying.

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use tlars_check::Code;
use tlars_syntax::{Diagnostic, Doubt};
use tlars_value::{Group, Heap, Value};

use super::suspects::Suspects;
use super::witness::{Difference, Witness};
use crate::lower::Lowerer;
use crate::runtime::{TieKind, TieSites};
use crate::system::columns::RecentCodes;
use crate::system::explorer::Observation;
use crate::system::{Explorer, Label, Program};

/// A state with a larger orbit leaves the symmetry unproved. Eight values have 40,320 orders.
const MOST_IMAGES: usize = 50_000;
const IMAGES_AT_ONCE: usize = 128;
const MOST_REMEMBERED: usize = 1 << 14;

pub(in crate::system) struct SymmetryProof {
    pub(super) label: Label,
    pub(super) group: Arc<Group>,
    pub(super) suspects: Suspects,
    pub(super) doubt: OnceLock<Diagnostic>,
}

/// What is asked about a state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::system) enum Subject {
    /// Its invariants and constraints.
    State,
    /// Its successors, and all that is asked as they are made.
    Steps,
}

/// A question whose answer the order of values may have decided.
pub(in crate::system) struct Tie {
    pub(in crate::system) subject: Subject,
    pub(in crate::system) state: State,
    pub(in crate::system) level: u64,
    pub(in crate::system) sites: TieSites,
}

pub(super) type State = Box<[Code]>;

impl SymmetryProof {
    /// Absent if the text proves the symmetry.
    pub(in crate::system) fn new(
        lowerer: &mut Lowerer,
        label: &Label,
        group: &Arc<Group>,
    ) -> Option<Self> {
        let suspects = Some(Suspects::find(lowerer, group)).filter(|it| !it.is_empty())?;
        Some(Self { label: label.clone(), group: group.clone(), suspects, doubt: OnceLock::new() })
    }

    pub(super) fn unprovable(&self, labels: Vec<tlars_syntax::Label>, reason: &str) -> Diagnostic {
        self.doubt_at(labels, format!("the symmetry {} cannot be proved", self.label.name))
            .help(reason)
    }

    pub(super) fn doubt_at(&self, labels: Vec<tlars_syntax::Label>, message: String) -> Diagnostic {
        let doubt = Diagnostic { labels, ..Diagnostic::doubt(Doubt::Symmetry, message) };
        if doubt.labels.is_empty() { doubt.at(self.label.span) } else { doubt }
    }
}

/// One worker's part in the proof.
pub(in crate::system) struct OrbitChecker<'a> {
    program: &'a Program,
    proof: &'a SymmetryProof,
    /// Made at the first tie, which most models never have.
    comparer: Option<Comparer<'a>>,
}

impl<'a> OrbitChecker<'a> {
    pub(in crate::system) fn new(program: &'a Program) -> Option<Self> {
        Some(Self { program, proof: program.proofs.undoubted_symmetry()?, comparer: None })
    }

    #[inline(always)]
    pub(in crate::system) fn has_work(&self, subject: Subject, ties: &[Tie]) -> bool {
        !ties.is_empty() || self.proof.suspects.are_always_in(subject)
    }

    /// Takes the ties, and the question at hand if it has a suspect. Says whether the proof goes on.
    #[inline(never)]
    pub(in crate::system) fn check(
        &mut self,
        subject: Subject,
        state: &[Code],
        level: u64,
        ties: &mut Vec<Tie>,
    ) -> bool {
        let Self { program, proof, .. } = *self;
        if proof.suspects.are_always_in(subject) {
            ties.push(Tie { subject, state: state.into(), level, sites: TieSites::new() });
        }
        let mut questions = IndexMap::<_, TieSites, FxBuildHasher>::default();
        for Tie { subject, state, level, sites } in ties.drain(..) {
            // Only a model with effects has kept the level up.
            let level = if program.effects.is_pure() { 0 } else { level };
            questions.entry((subject, state, level)).or_default().extend(sites);
        }
        let comparer = self.comparer.get_or_insert_with(|| Comparer::new(program, proof));
        for ((subject, state, level), sites) in questions {
            if proof.doubt.get().is_none()
                && let Err(doubt) = comparer.compare(&Tie { subject, state, level, sites })
            {
                _ = proof.doubt.set(doubt);
            }
        }
        proof.doubt.get().is_none()
    }
}

pub(super) struct Comparer<'a> {
    pub(super) program: &'a Program,
    pub(super) proof: &'a SymmetryProof,
    observer: Explorer<'a>,
    pub(super) heap: Heap,
    recent: RecentCodes,
    /// For each generator, the images of values.
    images: Vec<FxHashMap<Value, Value>>,
    /// Whether swapping the first two leaves the third as it is.
    unmoved: FxHashMap<[Value; 3], bool>,
}

impl<'a> Comparer<'a> {
    fn new(program: &'a Program, proof: &'a SymmetryProof) -> Self {
        Self {
            program,
            proof,
            observer: Explorer::observer(program),
            heap: Heap::new(program.machines.store.clone()),
            recent: RecentCodes::default(),
            unmoved: FxHashMap::default(),
            images: vec![FxHashMap::default(); proof.group.generators().len()],
        }
    }

    fn compare(&mut self, tie: &Tie) -> Result<(), Diagnostic> {
        let &Tie { subject, level, .. } = tie;
        if self.program.effects.needs_one_worker() || !self.program.can_be_repeated() {
            let reason = "the model draws random values, or uses registers, its trace, files or \
                          the clock, so it cannot be tried with the values swapped";
            return Err(self.unprovable(tie, reason));
        }
        if !self.proof.suspects.are_always_in(subject) && self.is_among_equals(tie) {
            return Ok(());
        }
        let original = self.observer.observe(subject, &tie.state, level);
        if original.fault.is_some() {
            // The search reports it.
            return Ok(());
        }
        if subject == Subject::Steps && tie.sites.iter().any(|it| it.kind == TieKind::ChoiceOfSet) {
            self.compare_exactly(tie, &original)?;
        }
        let expected = keys(&original);
        // Each image beside the one that it came from, and the generator that led to it.
        let mut orbit = IndexMap::<State, (usize, usize), FxBuildHasher>::default();
        orbit.insert(tie.state.clone(), (0, 0));
        let (mut renamed, mut compared) = (0, 1);
        while renamed < orbit.len() {
            while renamed < orbit.len() && orbit.len() - compared < IMAGES_AT_ONCE {
                for generator in 0..self.images.len() {
                    let image =
                        self.image(generator, orbit.get_index(renamed).expect("in range").0);
                    orbit.entry(image).or_insert((renamed, generator));
                }
                renamed += 1;
            }
            let upcoming: Vec<Code> = orbit[compared..].keys().flatten().copied().collect();
            self.observer.anticipate(subject, &upcoming);
            for (image, &(source, generator)) in &orbit[compared..] {
                let seen = self.observer.observe(subject, image, level);
                if seen.fault.is_some()
                    || seen.goes_on != original.goes_on
                    || keys(&seen) != expected
                {
                    // Its source is like the original, so one generator shows the difference.
                    let before = orbit.get_index(source).expect("in range").0;
                    return Err(self.refute(tie, generator, before, image, seen));
                }
            }
            compared = orbit.len();
            if compared > MOST_IMAGES {
                let reason = format!(
                    "a state in which the order of values may matter has more than {MOST_IMAGES} renamings, too many to try"
                );
                return Err(self.unprovable(tie, &reason));
            }
        }
        Ok(())
    }

    /// Whether each choice was among values that can be swapped without changing the state, such as
    /// unused identifiers. Any other order of the values then only renames the successors.
    fn is_among_equals(&mut self, tie: &Tie) -> bool {
        if self.unmoved.len() > MOST_REMEMBERED {
            self.unmoved.clear();
        }
        let (group, values) = (&self.proof.group, self.program.values(&tie.state));
        let mut are_equals = |pair: &[Value]| {
            let Some(swap) = group.swap([pair[0], pair[1]]) else { return false };
            values.iter().all(|&value| {
                let is_unmoved = || swap.apply(&mut self.heap, value) == value;
                *self.unmoved.entry([pair[0], pair[1], value]).or_insert_with(is_unmoved)
            })
        };
        tie.sites.iter().all(|site| match &site.kind {
            TieKind::ChoiceOfName(names) => names.windows(2).all(&mut are_equals),
            _ => false,
        })
    }

    /// Only an identifier may be any of its like. A step that picks a set must have its very image.
    fn compare_exactly(&mut self, tie: &Tie, original: &Observation) -> Result<(), Diagnostic> {
        for generator in 0..self.images.len() {
            let image = self.image(generator, &tie.state);
            let seen = self.observer.observe(tie.subject, &image, tie.level);
            let present: FxHashSet<&[Code]> = seen.successors().map(|step| step.1).collect();
            let mut steps = original.successors().filter(|_| seen.fault.is_none());
            if let Some((action, next, _)) =
                steps.find(|step| !present.contains(&*self.image(generator, step.1)))
            {
                let difference = Difference::StepOnlyBefore(action, next.into());
                let witness = Witness { generator, before: &tie.state, after: &image, difference };
                return Err(self.false_symmetry(tie, &witness));
            }
        }
        Ok(())
    }

    fn refute(
        &mut self,
        tie: &Tie,
        generator: usize,
        before: &[Code],
        after: &[Code],
        mut seen: Observation,
    ) -> Diagnostic {
        self.observer.anticipate(tie.subject, &[]);
        let usual = self.observer.observe(tie.subject, before, tie.level);
        let unmatched = |own: &Observation, other: &Observation| {
            let others = keys(other);
            own.successors()
                .find(|step| !others.contains(step.2))
                .map(|step| (step.0, step.1.into()))
        };
        let difference = if let Some(fault) = seen.fault.take() {
            Difference::Fault(fault)
        } else if let Some((action, next)) = unmatched(&seen, &usual) {
            Difference::StepOnlyAfter(action, next)
        } else if let Some((action, next)) = unmatched(&usual, &seen) {
            Difference::StepOnlyBefore(action, next)
        } else {
            Difference::GoingOn
        };
        self.false_symmetry(tie, &Witness { generator, before, after, difference })
    }

    fn unprovable(&mut self, tie: &Tie, reason: &str) -> Diagnostic {
        let suspects = self.proof.suspects.all.iter().filter(|_| tie.sites.is_empty());
        self.proof.unprovable(super::witness::labels(&tie.sites, suspects), reason)
    }

    fn image(&mut self, generator: usize, state: &[Code]) -> State {
        let (permutation, known) =
            (&self.proof.group.generators()[generator], &mut self.images[generator]);
        if known.len() > MOST_REMEMBERED {
            known.clear();
        }
        let columns = &self.program.codes.columns;
        let code = |(column, &code)| {
            let image =
                permutation.apply_remembering(&mut self.heap, columns.value(column, code), known);
            columns.code(column, image, &mut self.recent)
        };
        state.iter().enumerate().map(code).collect()
    }
}

fn keys(observation: &Observation) -> FxHashSet<&[Code]> {
    observation.successors().map(|step| step.2).collect()
}
