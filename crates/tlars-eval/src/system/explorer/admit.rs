//! What happens to each state that is generated: constraints, its key, and properties of steps.

use tlars_check::{ActionId, Checked};

use super::ahead::take_alone;
use super::{Explored, Explorer, Out};
use crate::system::frames::{FrameId, partition};
use crate::system::{Fault, Stage};

impl Explorer<'_> {
    /// Hands over the successors in these frames.
    pub(super) fn emit(&mut self, action: ActionId, ids: &mut [FrameId]) -> Explored {
        let (width, frames, stutters_count) =
            (self.width, self.frames.view(0), self.stutters_count);
        if let Some(proof) = &self.program.proofs.view {
            let steps = ids.iter().map(|&id| frames.get(id).split_at(width));
            proof.check_steps(self.program, action, steps);
        }
        let changed = partition(ids, |_, id| {
            let (state, successor) = frames.get(id)[..2 * width].split_at(width);
            stutters_count | (state.iter().zip(successor).fold(0, |bits, (a, b)| bits | a ^ b) != 0)
        });
        let (changed, unchanged) = ids.split_at_mut(changed);
        for &id in &*unchanged {
            self.emit_unchanged(action, id)?;
        }
        if self.is_plain {
            for &id in &*changed {
                self.generated[id as usize].push(action, &self.frames.get(id)[width..2 * width]);
            }
        } else if self.alone.is_some() {
            changed.iter().try_for_each(|&id| self.admit(Some(action), false, id))?;
        } else if !changed.is_empty() {
            self.admit_all(action, changed).ok_or_else(take_alone)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn emit_unchanged(&mut self, action: ActionId, id: FrameId) -> Explored {
        if !self.is_plain && !self.program.effects.is_pure() {
            return self.admit(Some(action), true, id);
        }
        // The state is recorded already, and every `[A]_v` allows the step. But an action
        // constraint may still fail to evaluate on it.
        let frame = self.frames.get(id);
        self.program.safety.action_constraints.hold(&mut self.evaluator, frame).map_err(
            |(label, error)| {
                Fault::evaluation(Stage::Constraint(label), error)
                    .in_step(Some(action), &frame[..self.width])
            },
        )?;
        self.generated[id as usize].push_unchanged(action);
        Ok(())
    }

    /// [`admit`](Self::admit) for many changed states of a pure model. It fails if any has a fault.
    fn admit_all(&mut self, action: ActionId, ids: &mut [FrameId]) -> Option<()> {
        let Self { program, evaluator, width, .. } = self;
        let (steps, states) = (self.frames.view(0), self.frames.view(*width));
        let inside =
            evaluator.about_states(|it| program.safety.constraints.test(it, states, ids)).ok()?;
        let inside =
            program.safety.action_constraints.test(evaluator, steps, &mut ids[..inside]).ok()?;
        for &id in &ids[..inside] {
            let (out, state) = (&mut self.generated[id as usize], &states.get(id)[..*width]);
            match &mut self.keys {
                Some(keys) => out.push_keyed(action, state, keys.key(evaluator, state).ok()?),
                None => out.push(action, state),
            }
        }
        let outside = &mut ids[inside..];
        for &id in &*outside {
            self.generated[id as usize].discard(action, &states.get(id)[..*width]);
        }
        let all_hold = evaluator
            .about_states(|it| program.safety.invariants.test(it, states, outside))
            .ok()?
            == outside.len()
            && program.safety.action_properties.test(evaluator, steps, ids).ok()? == ids.len();
        all_hold.then_some(())
    }

    /// Takes a successor, or an initial state, through the constraints and the properties of steps.
    pub(super) fn admit(
        &mut self,
        action: Option<ActionId>,
        is_unchanged: bool,
        frame: FrameId,
    ) -> Explored {
        let program = self.program;
        let (evaluator, out) = (&mut self.evaluator, &mut self.generated[frame as usize]);
        let (frame, id) = (self.frames.get(frame), action.unwrap_or(ActionId(0)));
        let (source, state) = frame[..2 * self.width].split_at(self.width);
        let in_step = |fault: Box<Fault>| fault.in_step(action, state);
        let unmet = |(label, error)| in_step(Fault::evaluation(Stage::Constraint(label), error));
        let source = action.map(|_| source);

        let mut is_inside = program
            .parents
            .as_reached(evaluator, source, state, |evaluator| {
                evaluator.about_states(|it| program.safety.constraints.hold(it, state))
            })
            .map_err(unmet)?;
        if is_inside && action.is_some() {
            is_inside = program.safety.action_constraints.hold(evaluator, frame).map_err(unmet)?;
        }
        if !is_inside {
            out.discard(id, state);
            let checked = program.parents.as_reached(evaluator, source, state, |evaluator| {
                program.safety.check_state(evaluator, state)
            });
            report(checked, in_step, out)?;
        } else if is_unchanged {
            out.push_unchanged(id);
        } else {
            match &mut self.keys {
                Some(keys) => {
                    let key = program.parents.as_reached(evaluator, source, state, |evaluator| {
                        keys.key(evaluator, state)
                    });
                    out.push_keyed(
                        id,
                        state,
                        key.map_err(|error| in_step(Fault::evaluation(Stage::View, error)))?,
                    );
                }
                None => out.push(id, state),
            }
            program.parents.note(source, state);
        }
        let checked = match action {
            Some(_) => program.safety.check_step(evaluator, frame),
            None => program.safety.check_initial_state(evaluator, state),
        };
        report(checked, in_step, out)
    }
}

#[inline(always)]
fn report(
    checked: Checked<Box<Fault>>,
    in_step: impl Fn(Box<Fault>) -> Box<Fault>,
    out: &mut Out,
) -> Explored {
    match checked {
        Checked::Fine => {}
        Checked::Violated(fault) => out.violation(in_step(fault)),
        Checked::Failed(fault) => return Err(in_step(fault)),
    }
    Ok(())
}
