//! Generating successors by running the actions' plans.
//!
//! Each frame goes through the very steps that it would go through alone, in the same order. A
//! plan leaves the frames as they were, unless it fails.

use smallvec::SmallVec;
use tlars_check::{ActionId, Code};
use tlars_operators::{Error, Result};

use super::solutions::too_many_solutions;
use super::{Explored, Explorer};
use crate::runtime::MOST_SOLUTIONS;
use crate::system::actions::Gate;
use crate::system::candidates::UNLISTED;
use crate::system::frames::{FrameId, partition};
use crate::system::plan::{Each, End, Step};
use crate::system::{Cause, Fault, Stage};

/// A frame that is to go on several times, each time with further codes from `pending`.
#[derive(Clone, Copy)]
pub(super) struct Rounds {
    pub(super) id: FrameId,
    pub(super) start: usize,
    pub(super) count: usize,
}

impl Explorer<'_> {
    /// Expands the states in the first `count` frames.
    pub(super) fn expand(&mut self, count: FrameId) -> Explored {
        let (program, mut open) = (self.program, std::mem::take(&mut self.open_frames));
        let is_gated =
            !program.effects.needs_one_worker() && self.pass_gates(count, &mut open).is_ok();
        let mut ending = Ok(());
        for (index, ids) in open.iter_mut().enumerate() {
            if !is_gated {
                // Taking every action in full meets an error in its turn.
                self.evaluator.machine.host.action =
                    Some(program.actions()[index].definition.clone());
                ids.clear();
                ids.extend(0..count);
            }
            if !ids.is_empty() && ending.is_ok() {
                ending = self.take_action(index, is_gated, ids);
            }
            ids.clear();
        }
        self.open_frames = open;
        ending
    }

    /// Takes actions in a random order, until one leads to a state that a walk could go on from.
    pub(super) fn sample(&mut self, seed: u64) -> Explored {
        let mut open = std::mem::take(&mut self.open_frames);
        let is_gated = self.pass_gates(1, &mut open).is_ok();
        let mut untried = SmallVec::<[usize; 64]>::new();
        for (action, ids) in open.iter_mut().enumerate() {
            untried.extend((ids.pop().is_some() || !is_gated).then_some(action));
        }
        self.open_frames = open;
        let (recorded, mut random) = (self.generated[0].recorded(), fastrand::Rng::with_seed(seed));
        while !untried.is_empty() && self.generated[0].recorded() == recorded {
            let action = untried.swap_remove(random.u32(..untried.len() as u32) as usize);
            self.take_action(action, is_gated, &mut [0])?;
        }
        Ok(())
    }

    /// If the frames have come through the action's gate, its first guards are left out.
    #[inline(always)]
    pub(super) fn take_action(
        &mut self,
        action: usize,
        is_gated: bool,
        ids: &mut [FrameId],
    ) -> Explored {
        self.pending.clear();
        self.rounds.clear();
        let plan = &self.program.actions.plans[action];
        let steps = &plan.steps[if is_gated { plan.guards } else { 0 }..];
        self.run(steps, &plan.end, ActionId(action as u32), ids)
    }

    /// Lists for each action the frames in which its first guards hold.
    fn pass_gates(&mut self, count: FrameId, open: &mut [Vec<FrameId>]) -> Result<()> {
        let actions = &self.program.actions;
        actions.ungated.iter().for_each(|&action| open[action].extend(0..count));
        for gate in &actions.gates {
            let rows = self.evaluator.rows.column(gate.column);
            for id in 0..count {
                let row = rows.row(self.frames.get(id)[gate.column]);
                for (actions, slot) in gate.actions.chunks(Code::BITS as usize).zip(gate.slot..) {
                    let mut passed = match row.get(slot) {
                        Some(passed) => passed,
                        None => self.test_guards(gate, actions, slot, id)?,
                    };
                    while passed != 0 {
                        open[actions[passed.trailing_zeros() as usize]].push(id);
                        passed &= passed - 1;
                    }
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn test_guards(
        &mut self,
        gate: &Gate,
        actions: &[usize],
        slot: u32,
        id: FrameId,
    ) -> Result<u32> {
        let (frame, mut passed) = (self.frames.get(id), 0);
        let ties = self.evaluator.ties.len();
        'actions: for (bit, &action) in actions.iter().enumerate() {
            let plan = &self.program.actions.plans[action];
            for guard in &plan.steps[..plan.guards] {
                if !self.evaluator.holds(guard.lookup, frame)? {
                    continue 'actions;
                }
            }
            passed |= 1 << bit;
        }
        if self.evaluator.ties.len() == ties {
            self.evaluator.rows.column(gate.column).row(frame[gate.column]).set(slot, passed);
        }
        Ok(passed)
    }

    fn run(
        &mut self,
        steps: &[Step],
        end: &End,
        action: ActionId,
        mut ids: &mut [FrameId],
    ) -> Explored {
        let width = self.width;
        let (mut assigned, mut live) = (0..0, ids.len());
        for (index, step) in steps.iter().enumerate() {
            if live == 0 {
                break;
            }
            let Some(column) = step.assigns else {
                live = self.test(step, action, &mut ids[..live])?;
                continue;
            };
            if assigned.is_empty() {
                // Only these frames will need their codes put back.
                (ids, assigned.start) = (&mut ids[..live], index);
            }
            assigned.end = index + 1;
            let codes = self.evaluator.get_all(step.lookup, self.frames.view(0), &ids[..live]);
            for (&id, &code) in ids.iter().zip(codes.map_err(|error| failed(step, action, error))?)
            {
                self.frames.get_mut(id)[width + column as usize] = code;
            }
        }
        if live > 0 {
            self.branch(end, action, &mut ids[..live])?;
        }
        for column in steps[assigned].iter().filter_map(|step| step.assigns) {
            for &id in &*ids {
                let frame = self.frames.get_mut(id);
                frame[width + column as usize] = frame[column as usize];
            }
        }
        Ok(())
    }

    fn branch(&mut self, end: &End, action: ActionId, ids: &mut [FrameId]) -> Explored {
        match end {
            End::Fail => Ok(()),
            End::Emit => self.emit(action, ids),
            End::Each(each) => self.each(each, action, ids),
            End::PlannedWalk(walk) => self.walk(walk, action, ids),
            End::Any(plans) => {
                plans.iter().try_for_each(|it| self.run(&it.steps, &it.end, action, ids))
            }
            End::If(condition, arms) => {
                let passed = self.test(condition, action, ids)?;
                let (then, otherwise) = ids.split_at_mut(passed);
                self.run(&arms[0].steps, &arms[0].end, action, then)?;
                self.run(&arms[1].steps, &arms[1].end, action, otherwise)
            }
            End::Repeat(step, plan) => {
                let ways = self.evaluator.get_all(step.lookup, self.frames.view(0), ids);
                let (ways, first) =
                    (ways.map_err(|it| failed(step, action, it))?, self.rounds.len());
                let rounds = ids.iter().zip(ways).filter(|(_, ways)| **ways > 0);
                let rounds = rounds.map(|(&id, &it)| Rounds { id, start: 0, count: it as usize });
                self.rounds.extend(rounds);
                self.keep_small(self.rounds[first..].iter().map(|it| it.count).max().unwrap_or(0))?;
                self.go_round(first, &[], |this, ids| this.run(&plan.steps, &plan.end, action, ids))
            }
        }
    }

    fn each(&mut self, each: &Each, action: ActionId, ids: &mut [FrameId]) -> Explored {
        let Self { lister, evaluator, frames, pending, rounds, .. } = self;
        let (outer, first, place) = (pending.len(), rounds.len(), each.place as usize);
        let (candidates, left_out) = lister.worthwhile(each.candidates, ids.len());
        let missing = lister.caches[candidates.0].get_all(frames.view(0), ids, |id, list| {
            if list != UNLISTED {
                rounds.push(Rounds { id, start: pending.len(), count: list.len() });
                pending.extend_from_slice(list);
            }
            list != UNLISTED
        });
        let listed = partition(&mut ids[..missing], |_, id| {
            let (start, frame) = (pending.len(), frames.get_mut(id));
            let is_listed = lister.list(candidates, evaluator, frame, pending).is_some();
            let count = pending.len() - start;
            rounds.extend((is_listed && count > 0).then_some(Rounds { id, start, count }));
            is_listed
        });
        self.go_round(first, &[each.place], |this, ids| {
            let member = this.frames.get(ids[0])[place];
            this.run(&each.body.steps[each.body.guards - left_out..], &each.body.end, action, ids)
                .map_err(|fault| this.with_binding(fault, each, member))
        })?;
        self.pending.truncate(outer);
        if listed < missing {
            self.branch(&each.otherwise, action, &mut ids[listed..missing])?;
        }
        let most = ids.iter().map(|&id| self.generated[id as usize].len()).max().unwrap_or(0);
        self.keep_small(most)?;
        if self.alone.is_some_and(|before| most - before > MOST_SOLUTIONS) {
            return Err(Fault::evaluation(Stage::Action(action), too_many_solutions()));
        }
        Ok(())
    }

    /// Takes the rounds from `first` on, each frame with its next codes at `places`.
    #[inline]
    pub(super) fn go_round(
        &mut self,
        first: usize,
        places: &[u32],
        body: impl Fn(&mut Self, &mut [FrameId]) -> Explored,
    ) -> Explored {
        let mut ids = self.spare_ids.pop().unwrap_or_default();
        while self.rounds.len() > first {
            // Swapping puts the frames' own codes back afterwards.
            self.swap_codes(first, places);
            ids.clear();
            ids.extend(self.rounds[first..].iter().map(|rounds| rounds.id));
            body(self, &mut ids)?;
            self.swap_codes(first, places);
            let mut kept = first;
            for index in first..self.rounds.len() {
                let Rounds { id, start, count } = self.rounds[index];
                self.rounds[kept] = Rounds { id, start: start + places.len(), count: count - 1 };
                kept += usize::from(count > 1);
            }
            self.rounds.truncate(kept);
        }
        self.spare_ids.push(ids);
        Ok(())
    }

    #[inline(always)]
    fn swap_codes(&mut self, first: usize, places: &[u32]) {
        for (offset, &place) in places.iter().enumerate() {
            for rounds in &self.rounds[first..] {
                let code = &mut self.frames.get_mut(rounds.id)[place as usize];
                std::mem::swap(code, &mut self.pending[rounds.start + offset]);
            }
        }
    }

    #[cold]
    fn with_binding(&self, mut fault: Box<Fault>, each: &Each, member: Code) -> Box<Fault> {
        if let Cause::Evaluation { stage: stage @ Stage::Action(_), error } = fault.cause {
            let columns = self.evaluator.columns;
            let member = columns.value(columns.of_members(), member);
            let error = error.with_binding(&each.variable.name, member);
            fault.cause = Cause::Evaluation { stage, error };
        }
        fault
    }

    #[inline(always)]
    fn test(&mut self, step: &Step, action: ActionId, ids: &mut [FrameId]) -> Explored<usize> {
        let passed = self.evaluator.test(step.lookup, self.frames.view(0), ids);
        passed.map_err(|error| failed(step, action, error))
    }
}

#[cold]
fn failed(step: &Step, action: ActionId, error: Error) -> Box<Fault> {
    Fault::evaluation(Stage::Action(action), step.site.locate(error))
}
