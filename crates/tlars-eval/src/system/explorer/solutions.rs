//! The states that only a walk can find: the initial ones, and those of an action's planned walk.

use tlars_check::ActionId;
use tlars_operators::{Error, Flow};

use super::expand::Rounds;
use super::{Explored, Explorer};
use crate::runtime::{Edge, MOST_SOLUTIONS, Registers, UNASSIGNED};
use crate::system::frames::FrameId;
use crate::system::lookup::{LookupWorker, Place};
use crate::system::plan::PlannedWalk;
use crate::system::{Cause, Fault, Stage};

impl Explorer<'_> {
    pub(super) fn start(&mut self) -> Explored {
        let Some((_, edge)) = &self.program.initial else { return Ok(()) };
        let width = self.program.width();
        let open: Vec<_> = (0..width as u32).collect();
        let every_place: Vec<_> = (0..2 * width as u32).collect();
        self.evaluator.unload(&every_place);
        self.pending.clear();
        let ending = self.solve(edge, None, &open, &open);
        let codes = std::mem::take(&mut self.pending);
        for index in 0..codes[0] as usize {
            self.frames.get_mut(0)[width..2 * width]
                .copy_from_slice(&codes[1 + index * width..][..width]);
            self.admit(None, false, 0)?;
        }
        ending
    }

    pub(super) fn walk(
        &mut self,
        walk: &PlannedWalk,
        action: ActionId,
        ids: &[FrameId],
    ) -> Explored {
        let (outer, first, mut ending) = (self.pending.len(), self.rounds.len(), Ok(()));
        for &id in ids {
            let start = self.pending.len();
            ending = self.push_solutions(walk, action, id);
            let count = self.pending[start] as usize;
            self.keep_small(count)?;
            self.rounds.extend((count > 0).then_some(Rounds { id, start: start + 1, count }));
            if ending.is_err() {
                break;
            }
        }
        self.go_round(first, &walk.outputs, |this, ids| this.emit(action, ids))?;
        self.pending.truncate(outer);
        ending
    }

    /// Pushes the number of solutions, and then their codes.
    fn push_solutions(&mut self, walk: &PlannedWalk, action: ActionId, id: FrameId) -> Explored {
        let frame = self.frames.get(id);
        if let Some(known) = self.solutions[walk.index].get(frame) {
            self.pending.extend_from_slice(known);
            return Ok(());
        }
        self.evaluator.load(&walk.inputs, frame);
        self.evaluator.unload(&walk.open);
        let (start, fuel) = (self.pending.len(), self.evaluator.machine.fuel);
        self.solve(&walk.edge, Some(action), &walk.open, &walk.outputs)?;
        let machine = &self.evaluator.machine;
        let (steps, budget) = (fuel - machine.fuel, &machine.evaluator.budget);
        self.solutions[walk.index].insert(
            self.frames.get(id),
            &self.pending[start..],
            steps,
            budget,
        );
        Ok(())
    }

    /// Pushes the number of solutions, and the codes at `outputs` for each. Those before an error
    /// count.
    fn solve(
        &mut self,
        edge: &Edge,
        action: Option<ActionId>,
        open: &[u32],
        outputs: &[u32],
    ) -> Explored {
        let LookupWorker { machine, columns, recent, places, .. } = &mut self.evaluator;
        let (start, codes, mut missing) = (self.pending.len(), &mut self.pending, Vec::new());
        codes.push(0);
        machine.evaluator.unassigned = open.len() as u32;
        let walked = edge.solve(machine, &mut |machine| {
            if machine.evaluator.unassigned > 0 {
                let open = open.iter().map(|&place| places[place as usize]);
                let open = open.filter(|place| machine.peek(place.register) == UNASSIGNED);
                missing.extend(open.map(|it| machine.evaluator.variable_names[it.column].clone()));
                return Ok(Flow::Stop);
            }
            for Place { column, register } in outputs.iter().map(|&place| places[place as usize]) {
                let value = machine.peek(register);
                codes.push(columns.code(column, machine.heap.intern(value), recent));
            }
            codes[start] += 1;
            let is_too_many = codes[start] as usize > MOST_SOLUTIONS;
            if is_too_many { Err(too_many_solutions()) } else { Ok(Flow::Next) }
        });
        match walked {
            Ok(Flow::Stop) => Err(Fault::new(Cause::Unassigned { action, variables: missing })),
            Ok(_) => Ok(()),
            Err(error) => {
                Err(Fault::evaluation(action.map_or(Stage::Initial, Stage::Action), error))
            }
        }
    }
}

#[cold]
pub(super) fn too_many_solutions() -> Error {
    Error::new(format!("this formula has more than {MOST_SOLUTIONS} solutions"))
        .help("use smaller constants")
}
