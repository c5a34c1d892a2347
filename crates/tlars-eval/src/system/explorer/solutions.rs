//! The states that only a walk can find: the initial ones, and those of an action's planned walk.

use tlars_check::{ActionId, Code};
use tlars_operators::{Error, Flow};

use super::{Explored, Explorer, Out};
use crate::runtime::{Cache, Edge, MOST_SOLUTIONS, Register, Registers, Savings, UNASSIGNED};
use crate::system::lookup::key_of;
use crate::system::plan::PlannedWalk;
use crate::system::{Cause, Fault, Stage};

const FIRST_CODES: usize = 1 << 8;
const MOST_CODES: usize = 1 << 21;

/// The solutions of one planned walk, by the codes that it reads.
pub(super) struct SolutionCache {
    /// Where in `codes` a key's solutions start, and how many there are.
    places: Cache<Code>,
    codes: Vec<Code>,
    /// How many codes the budget has been charged for.
    allowed: usize,
}

impl SolutionCache {
    pub(super) fn new(key_width: usize) -> Self {
        Self {
            places: Cache::new(key_width, 2, Savings::High),
            codes: Vec::new(),
            allowed: FIRST_CODES,
        }
    }
}

impl Explorer<'_> {
    pub(super) fn start(&mut self, out: &mut Out) -> Explored {
        let Some((_, edge)) = &self.program.initial else { return Ok(()) };
        let width = self.program.width();
        let open: Vec<_> = (0..width as u32).collect();
        let every_place: Vec<_> = (0..2 * width as u32).collect();
        self.evaluator.unload(&every_place);
        let mut codes = Vec::new();
        let (count, ending) = self.solve(edge, None, &open, &open, &mut codes);
        for index in 0..count {
            self.frame[width..].copy_from_slice(&codes[index * width..][..width]);
            self.admit(None, false, out)?;
        }
        ending
    }

    pub(super) fn walk(&mut self, walk: &PlannedWalk, action: ActionId, out: &mut Out) -> Explored {
        let cache = &mut self.solutions[walk.index];
        let key = walk
            .key
            .as_ref()
            .filter(|_| !cache.places.is_asleep())
            .map(|key| key_of(key, &self.frame));
        if let Some(&[start, count]) = key.as_ref().and_then(|key| cache.places.get_wide(key, 2)) {
            return self.emit_solutions(walk, start as usize, count as usize, action, out);
        }
        let mut codes = std::mem::take(&mut cache.codes);
        if codes.len() > cache.allowed {
            if cache.allowed < MOST_CODES
                && self.evaluator.machine.evaluator.budget.take(cache.allowed * size_of::<Code>())
            {
                cache.allowed *= 2;
            } else {
                cache.places.forget();
                codes.clear();
            }
        }
        let start = codes.len();
        self.evaluator.load(&walk.inputs, &self.frame);
        self.evaluator.unload(&walk.open);
        let (count, ending) =
            self.solve(&walk.edge, Some(action), &walk.open, &walk.outputs, &mut codes);
        self.solutions[walk.index].codes = codes;
        let emitted = self.emit_solutions(walk, start, count, action, out);
        let cache = &mut self.solutions[walk.index];
        match key.filter(|_| ending.is_ok()) {
            Some(key) => cache.places.insert(
                &key,
                &[start as Code, count as Code],
                &self.evaluator.machine.evaluator.budget,
            ),
            None => cache.codes.truncate(start),
        }
        emitted.and(ending)
    }

    fn emit_solutions(
        &mut self,
        walk: &PlannedWalk,
        start: usize,
        count: usize,
        action: ActionId,
        out: &mut Out,
    ) -> Explored {
        if count == 0 {
            return Ok(());
        }
        let (width, stride) = (self.frame.len() / 2, walk.outputs.len());
        for index in 0..count {
            let codes = &self.solutions[walk.index].codes[start + index * stride..][..stride];
            for (&place, &code) in walk.outputs.iter().zip(codes) {
                self.frame[place as usize] = code;
            }
            self.emit(action, out)?;
        }
        for &place in &walk.outputs {
            self.frame[place as usize] = self.frame[place as usize - width];
        }
        Ok(())
    }

    /// Appends the codes at `outputs` for each solution. Returns their number, and how the walk
    /// ended, since the solutions before an error count.
    fn solve(
        &mut self,
        edge: &Edge,
        action: Option<ActionId>,
        open: &[u32],
        outputs: &[u32],
        codes: &mut Vec<Code>,
    ) -> (usize, Explored) {
        let evaluator = &mut self.evaluator;
        let (layout, width) = (evaluator.machine.evaluator.layout, self.frame.len() as u32 / 2);
        let locate = |place: u32| match place.checked_sub(width) {
            Some(column) => (column as usize, layout.primed(Register(column))),
            None => (place as usize, Register(place)),
        };
        let (mut count, mut missing) = (0, Vec::new());
        evaluator.machine.evaluator.unassigned = open.len() as u32;
        let walked = edge.solve(&mut evaluator.machine, &mut |machine| {
            if machine.evaluator.unassigned > 0 {
                let places = open.iter().map(|&place| locate(place));
                let columns = places.filter(|&(_, register)| machine.peek(register) == UNASSIGNED);
                missing.extend(
                    columns.map(|(column, _)| machine.evaluator.variable_names[column].clone()),
                );
                return Ok(Flow::Stop);
            }
            for (column, register) in outputs.iter().map(|&place| locate(place)) {
                let value = machine.peek(register);
                codes.push(evaluator.columns.code(
                    column,
                    machine.heap.intern(value),
                    &mut evaluator.recent,
                ));
            }
            count += 1;
            if count > MOST_SOLUTIONS { Err(too_many_solutions()) } else { Ok(Flow::Next) }
        });
        let ending = match walked {
            Ok(Flow::Stop) => Err(Fault::new(Cause::Unassigned { action, variables: missing })),
            Ok(_) => Ok(()),
            Err(error) => {
                Err(Fault::evaluation(action.map_or(Stage::Initial, Stage::Action), error))
            }
        };
        (count, ending)
    }
}

#[cold]
fn too_many_solutions() -> Error {
    Error::new(format!("this formula has more than {MOST_SOLUTIONS} solutions"))
        .help("use smaller constants")
}
