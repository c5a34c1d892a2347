//! Generating the successors of a state by running the actions' plans.

use tlars_check::ActionId;
use tlars_operators::{Error, Result};

use super::{Explored, Explorer, Out};
use crate::system::actions::Gate;
use crate::system::plan::{End, Plan, Step};
use crate::system::{Fault, Stage};

impl Explorer<'_> {
    #[inline]
    pub(super) fn expand(&mut self, out: &mut Out) -> Explored {
        let program = self.program;
        if program.effects.needs_one_worker() || self.pass_gates().is_err() {
            // Taking every action in full meets an error in its turn.
            for (index, gated) in program.actions.plans.iter().enumerate() {
                self.evaluator.machine.host.action =
                    Some(program.actions()[index].definition.clone());
                self.run(&gated.plan.steps, &gated.plan.end, ActionId(index as u32), out)?;
            }
            return Ok(());
        }
        for word in 0..self.open_actions.len() {
            let mut open = self.open_actions[word];
            while open != 0 {
                let index = 32 * word + open.trailing_zeros() as usize;
                open &= open - 1;
                let gated = &program.actions.plans[index];
                self.run(
                    &gated.plan.steps[gated.guards..],
                    &gated.plan.end,
                    ActionId(index as u32),
                    out,
                )?;
            }
        }
        Ok(())
    }

    /// Finds the actions whose first guards hold.
    #[inline(always)]
    fn pass_gates(&mut self) -> Result<()> {
        let actions = &self.program.actions;
        self.open_actions
            .iter_mut()
            .zip(&actions.ungated)
            .for_each(|(open, &ungated)| *open = ungated);
        'gates: for gate in &actions.gates {
            let row = self.program.rows.row(gate.column, self.frame[gate.column]);
            for (open, slot) in self.open_actions.iter_mut().zip(gate.slot..) {
                let Some(passed) = row.get(slot) else {
                    self.test_guards(gate)?;
                    continue 'gates;
                };
                *open |= passed;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn test_guards(&mut self, gate: &Gate) -> Result<()> {
        let mut passed = smallvec::SmallVec::<[u32; 16]>::from_elem(0, self.open_actions.len());
        'actions: for &action in &gate.actions {
            let gated = &self.program.actions.plans[action];
            for guard in &gated.plan.steps[..gated.guards] {
                if !self.evaluator.holds(guard.lookup, &self.frame)? {
                    continue 'actions;
                }
            }
            passed[action / 32] |= 1 << (action % 32);
        }
        let row = self.program.rows.row(gate.column, self.frame[gate.column]);
        for ((open, passed), slot) in self.open_actions.iter_mut().zip(passed).zip(gate.slot..) {
            *open |= passed;
            row.set(slot, passed);
        }
        Ok(())
    }

    /// Leaves the frame as it was, unless it fails.
    #[inline(always)]
    fn run(&mut self, steps: &[Step], end: &End, action: ActionId, out: &mut Out) -> Explored {
        let width = self.frame.len() / 2;
        let mut taken = 0;
        for step in steps {
            match (self.answer(step, action)?, step.assigns) {
                (code, Some(column)) => self.frame[width + column as usize] = code,
                (0, None) => break,
                (_, None) => {}
            }
            taken += 1;
        }
        if taken == steps.len() {
            match end {
                End::Emit => self.emit(action, out)?,
                _ => self.branch(end, action, out)?,
            }
        }
        for column in steps[..taken].iter().filter_map(|step| step.assigns) {
            self.frame[width + column as usize] = self.frame[column as usize];
        }
        Ok(())
    }

    fn branch(&mut self, end: &End, action: ActionId, out: &mut Out) -> Explored {
        let (plans, times): (&[Plan], _) = match end {
            End::Fail => return Ok(()),
            End::Emit => return self.emit(action, out),
            End::PlannedWalk(walk) => return self.walk(walk, action, out),
            End::If(condition, arms) => {
                let arm = usize::from(self.answer(condition, action)? == 0);
                (&arms[arm..=arm], 1)
            }
            End::Repeat(ways, plan) => (std::slice::from_ref(plan), self.answer(ways, action)?),
            End::Any(plans) => (plans, 1),
        };
        for _ in 0..times {
            for plan in plans {
                self.run(&plan.steps, &plan.end, action, out)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn answer(&mut self, step: &Step, action: ActionId) -> Explored<u32> {
        self.evaluator.get(step.lookup, &self.frame).map_err(|error| failed(step, action, error))
    }
}

#[cold]
fn failed(step: &Step, action: ActionId, error: Error) -> Box<Fault> {
    Fault::evaluation(Stage::Action(action), step.site.locate(error))
}
