//! The states that only a walk can find, such as those of an action's planned walk.

use tlars_check::ActionId;
use tlars_operators::{Error, Flow};

use super::expand::Rounds;
use super::initial::Window;
use super::{Explored, Explorer};
use crate::runtime::{Edge, MOST_SOLUTIONS, Registers, UNASSIGNED};
use crate::system::frames::FrameId;
use crate::system::lookup::{LookupWorker, Place};
use crate::system::plan::PlannedWalk;
use crate::system::{Cause, Fault, Stage};

impl Explorer<'_> {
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
        self.solve(&walk.edge, Some(action), &walk.open, &walk.outputs, None)?;
        let frame = self.frames.get(id);
        if !self.evaluator.take_tie(frame) {
            let machine = &self.evaluator.machine;
            let (steps, budget) = (fuel - machine.fuel, &machine.evaluator.budget);
            self.solutions[walk.index].insert(frame, &self.pending[start..], steps, budget);
        }
        Ok(())
    }

    /// Pushes the number of solutions, and the codes at `outputs` for each. Those before an error
    /// count. The result is `Stop` if the window ended the walk.
    pub(super) fn solve(
        &mut self,
        edge: &Edge,
        action: Option<ActionId>,
        open: &[u32],
        outputs: &[u32],
        mut window: Option<&mut Window>,
    ) -> Explored<Flow> {
        let LookupWorker { machine, columns, recent, places, .. } = &mut self.evaluator;
        let (start, codes, mut missing) = (self.pending.len(), &mut self.pending, None);
        codes.push(0);
        machine.evaluator.unassigned = open.len() as u32;
        let walked = edge.solve(machine, &mut |machine| {
            if machine.evaluator.unassigned > 0 {
                let open = open.iter().map(|&place| places[place as usize]);
                let open = open.filter(|place| machine.peek(place.register) == UNASSIGNED);
                let names = open.map(|it| machine.evaluator.variable_names[it.column].clone());
                missing = Some(names.collect());
                return Ok(Flow::Stop);
            } else if window.as_mut().is_some_and(|it| it.skips(machine)) {
                return Ok(Flow::Next);
            }
            for Place { column, register } in outputs.iter().map(|&place| places[place as usize]) {
                let value = machine.peek(register);
                codes.push(columns.code(column, machine.heap.intern(value), recent));
            }
            codes[start] += 1;
            let skipped = window.as_ref().map_or(0, |it| it.skipped);
            if skipped + u64::from(codes[start]) > MOST_SOLUTIONS as u64 {
                return Err(too_many_solutions());
            }
            Ok(window.as_mut().map_or(Flow::Next, |it| it.after_taking(machine)))
        });
        match (walked, missing) {
            (Ok(_), Some(variables)) => Err(Fault::new(Cause::Unassigned { action, variables })),
            (Ok(flow), None) => Ok(flow),
            (Err(error), _) => {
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
