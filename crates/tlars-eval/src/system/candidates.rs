//! The members that a plan tries for `\E m \in S`.
//!
//! A bound name has a place in the frame and its values have codes, so the quantifier's body is
//! lookups like any other action. Its first guards narrow the list of members, one after the
//! other, until too much would decide that list. Actions that begin alike share those
//! lists.

use rustc_hash::FxHashMap;
use tlars_check::Code;
use tlars_operators::size_of_set;
use tlars_value::{Form, Set, Value, View};

use super::lookup::{Lookup, LookupWorker, Lookups, Memory, places};
use super::tables::ListTable;
use crate::compile::{Compiler, intern_for_cache};
use crate::ir::{Meaning, Op, Term};
use crate::runtime::{Compiled, Machine};

/// A larger set is left to a walk, which need not keep its members.
const MOST_MEMBERS: usize = 1 << 10;
/// So is a set whose members keep being new.
const MOST_NEW_MEMBERS: usize = 1 << 13;
/// What a table holds in place of a list that cannot be made.
pub(super) const UNLISTED: &[Code] = &[Code::MAX];
/// A guard may add to the places that decide a list, up to this many.
const NARROW_INPUTS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ListId(pub(super) usize);

#[derive(Default)]
pub(super) struct Candidates {
    lists: Vec<List>,
    of_sets: FxHashMap<Meaning, ListId>,
    narrowed: FxHashMap<(ListId, u32, Memory), ListId>,
}

struct List {
    /// The places in the frame that decide it.
    inputs: Box<[u32]>,
    source: Source,
}

enum Source {
    Set(Compiled),
    /// Those of another list for which the guard holds when they are at this place.
    Narrowed(ListId, u32, Lookup),
}

impl Candidates {
    pub(super) fn of_set(&mut self, compiler: &mut Compiler, mut set: Term) -> ListId {
        if let Op::Sieve(_) = compiler.graph.op(set) {
            set = compiler.graph.children(set)[0];
        }
        *self.of_sets.entry(compiler.meaning(set)).or_insert_with(|| {
            let inputs = places(compiler.graph.layout, &compiler.graph.facts(set).inputs);
            self.lists.push(List { inputs, source: Source::Set(compiler.root(set.bare())) });
            ListId(self.lists.len() - 1)
        })
    }

    /// Absent if the guard reads too much that the list does not.
    pub(super) fn narrow(
        &mut self,
        lookups: &Lookups,
        list: ListId,
        place: u32,
        guard: Lookup,
    ) -> Option<ListId> {
        let own = &self.lists[list.0].inputs;
        let added = lookups.inputs(guard).iter().filter(|&it| *it != place && !own.contains(it));
        let inputs: Box<[_]> = own.iter().chain(added).copied().collect();
        if inputs.len() > own.len().max(NARROW_INPUTS) {
            return None;
        }
        let narrowed = *self.narrowed.entry((list, place, guard.memory)).or_insert_with(|| {
            self.lists.push(List { inputs, source: Source::Narrowed(list, place, guard) });
            ListId(self.lists.len() - 1)
        });
        Some(narrowed)
    }
}

/// One worker's means to list candidates.
pub(super) struct Lister<'a> {
    lists: &'a [List],
    pub(super) caches: Box<[ListTable]>,
    new_members: Box<[usize]>,
}

impl<'a> Lister<'a> {
    pub(super) fn new(candidates: &'a Candidates) -> Self {
        let lists = &candidates.lists;
        Self {
            lists,
            caches: lists.iter().map(|list| ListTable::new(Some(&list.inputs))).collect(),
            new_members: vec![0; lists.len()].into(),
        }
    }

    /// The list to use in place of `list` for so many frames, and how many fewer guards it has
    /// passed. Where narrow lists are not asked for twice, guards are better tested in the plan.
    pub(super) fn worthwhile(&mut self, mut list: ListId, frames: usize) -> (ListId, usize) {
        let mut left_out = 0;
        while let Source::Narrowed(wider, ..) = self.lists[list.0].source
            && self.caches[list.0].starts.cache.sleeps_through(frames)
        {
            (list, left_out) = (wider, left_out + 1);
        }
        (list, left_out)
    }

    /// Appends the candidates to `out`. If that fails, a walk must take over. It meets any error
    /// in its turn.
    #[inline(always)]
    pub(super) fn list(
        &mut self,
        id: ListId,
        evaluator: &mut LookupWorker,
        frame: &mut [Code],
        out: &mut Vec<Code>,
    ) -> Option<()> {
        if let Some(list) = self.caches[id.0].get(frame) {
            return (list != UNLISTED).then(|| out.extend_from_slice(list));
        }
        let (start, fuel) = (out.len(), evaluator.machine.fuel);
        let ties = evaluator.ties.len();
        let listed = self.work_out(id, evaluator, frame, out);
        if evaluator.take_tie(frame) || evaluator.ties.len() > ties {
            return listed;
        }
        let (steps, budget) = (fuel - evaluator.machine.fuel, &evaluator.machine.evaluator.budget);
        self.caches[id.0].insert(frame, listed.map_or(UNLISTED, |()| &out[start..]), steps, budget);
        listed
    }

    #[inline(never)]
    fn work_out(
        &mut self,
        id: ListId,
        evaluator: &mut LookupWorker,
        frame: &mut [Code],
        out: &mut Vec<Code>,
    ) -> Option<()> {
        let list = &self.lists[id.0];
        match list.source {
            Source::Set(_) if self.new_members[id.0] > MOST_NEW_MEMBERS => return None,
            Source::Set(ref set) => {
                evaluator.load(&list.inputs, frame);
                let LookupWorker { machine, columns, recent, .. } = evaluator;
                let set = set.value(machine).ok()?;
                let set = match set.as_set() {
                    Some(listed) => Some(listed).filter(|it| it.len() <= MOST_MEMBERS),
                    None if size_of_set(set).is_at_most(MOST_MEMBERS) => list_lazy(machine, set),
                    None => None,
                };
                for &member in set?.elements() {
                    let member = intern_for_cache(machine, member).filter(|it| !it.is_lazy())?;
                    out.push(columns.member_code(member, recent, &mut self.new_members[id.0]));
                }
            }
            Source::Narrowed(wider, place, guard) => {
                let mut kept = out.len();
                self.list(wider, evaluator, frame, out)?;
                // Members move down over those that fail. Most guards read only the member, and
                // have met it before.
                let (mut tested, rows) = (kept, evaluator.rows.column(place as usize));
                if let Memory::Row { place: own, slot } = guard.memory
                    && own == place
                {
                    while let Some(&member) = out.get(tested)
                        && let Some(truth) = rows.row(member).get(slot)
                    {
                        out[kept] = member;
                        (kept, tested) = (kept + truth as usize, tested + 1);
                    }
                }
                let outer = frame[place as usize];
                for index in tested..out.len() {
                    (frame[place as usize], out[kept]) = (out[index], out[index]);
                    let holds = evaluator.holds(guard, frame);
                    frame[place as usize] = outer;
                    kept += usize::from(holds.ok()?);
                }
                out.truncate(kept);
            }
        }
        Some(())
    }
}

/// `SUBSET S` is dear to list and often comes again, and a permanent one remembers its members.
fn list_lazy(machine: &mut Machine, mut set: Value) -> Option<Set<'static>> {
    if !matches!(set.view(), View::Lazy(Form::PowerSet, _)) {
        return machine.set(set).ok();
    }
    set = intern_for_cache(machine, set)?;
    let before = machine.heap.interned_bytes();
    let listed = machine.set(set).ok();
    let spare = &mut machine.evaluator.budget.spare_value_bytes;
    *spare = spare.saturating_sub(machine.heap.interned_bytes() - before);
    listed
}
