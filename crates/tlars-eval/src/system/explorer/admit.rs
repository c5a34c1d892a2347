//! What happens to each state that is generated: constraints, its key, and properties of steps.

use tlars_check::{ActionId, Checked};

use super::ahead::take_alone;
use super::{Explored, Explorer, Out};
use crate::system::frames::{FrameId, partition};
use crate::system::lookup::LookupWorker;
use crate::system::{Cause, Fault, Program, Stage};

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
        let holds = self.program.safety.action_constraints.hold(&mut self.evaluator, frame);
        holds.map_err(|fault| fault.in_step(Some(action), &frame[..self.width]))?;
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
        let Program { safety, parents, .. } = self.program;
        let (evaluator, out) = (&mut self.evaluator, &mut self.generated[frame as usize]);
        let (frame, id) = (self.frames.get(frame), action.unwrap_or(ActionId(0)));
        let (source, state) = frame[..2 * self.width].split_at(self.width);
        let in_step = |fault: Box<Fault>| fault.in_step(action, state);
        let source = action.map(|_| source);
        let constrain =
            |it: &mut LookupWorker| it.about_states(|it| safety.constraints.hold(it, state));
        let is_inside = parents.as_reached(evaluator, source, state, constrain).map_err(in_step)?
            && (action.is_none()
                || safety.action_constraints.hold(evaluator, frame).map_err(in_step)?);
        if !is_inside {
            out.discard(id, state);
            let checked =
                parents.as_reached(evaluator, source, state, |it| safety.check_state(it, state));
            report(checked, in_step, out)?;
        } else if is_unchanged {
            out.push_unchanged(id);
        } else {
            match &mut self.keys {
                Some(keys) => {
                    let key =
                        parents.as_reached(evaluator, source, state, |it| keys.key(it, state));
                    let key =
                        key.map_err(|error| in_step(Fault::evaluation(Stage::View, error)))?;
                    out.push_keyed(id, state, key);
                }
                None => out.push(id, state),
            }
            parents.note(source, state);
        }
        let checked = match action {
            Some(_) => safety.action_properties.check(evaluator, frame, Cause::ActionProperty),
            None => safety.initial_properties.check(evaluator, state, Cause::InitialProperty),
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
