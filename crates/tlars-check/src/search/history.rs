//! The parents of the states, which lead back from any to an initial one.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Stop;
use super::replay::{InitialStates, Replay};
use crate::group::Group;
use crate::store::{Fingerprint, Log, Number, StateId, Trail};
use crate::{Code, Conclusion, DiskError, SearchError, System, Trace, Urgency, Worker};

/// What is left of a search's states. Some may be in a scratch file, which lasts as long as this.
#[derive(Debug)]
pub struct History {
    pub(super) parents: Parents,
    /// The length of the longest way.
    pub(super) depth: u64,
    pub(super) portion_bytes: usize,
    /// Those that have been found again.
    pub(super) initial_states: InitialStates,
}

#[derive(Debug)]
pub(super) enum Parents {
    Log(Log),
    Trail(Trail),
}

/// What a state is known by on the way to a violation.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Mark {
    Fingerprint(Fingerprint),
    /// Only a lone process has these.
    #[serde(skip)]
    State(SmallVec<[Code; 8]>),
}

impl Mark {
    /// The mark of this kind that a state has.
    pub(super) fn like(&self, worker: &mut impl Worker, state: &[Code], key: &[Code]) -> Self {
        match self {
            Self::State(_) => Self::State(state.into()),
            Self::Fingerprint(_) => Self::Fingerprint(Fingerprint::new(worker.fingerprint(key))),
        }
    }
}

/// A stretch of one of the ways back.
#[derive(Clone, Serialize, Deserialize)]
struct Stretch {
    way: usize,
    marks: Vec<Mark>,
    /// The parent of the last.
    rest: StateId,
}

impl History {
    /// If so, there is a [chance](crate::collision_chance) that two states were taken for one.
    pub fn has_only_fingerprints(&self) -> bool {
        matches!(self.parents, Parents::Trail(_))
    }

    /// The behavior by which a lone process came to the state with this number.
    pub fn trace_to<S: System>(
        &self,
        system: &S,
        number: u64,
    ) -> Result<Trace, Conclusion<S::Fault>> {
        let ways = self.ways_to(vec![StateId(number)], &mut Group::alone(), || {})?;
        let mut replay = Replay::new(system, self.portion_bytes, &|| {});
        replay.is_silent = true;
        let is_known = ways[0].first().is_some_and(|mark| self.initial_states.contains_key(mark));
        let found = (!is_known).then(|| replay.find_beginnings(&ways, &[], None).states);
        replay
            .trace(&ways[0], found.as_ref().unwrap_or(&self.initial_states))
            .map_err(Conclusion::Error)
    }

    /// For each of the `ends`, the marks from an initial state to it. Each process follows the
    /// parents for as long as they are its own.
    pub(super) fn ways_to(
        &self,
        mut ends: Vec<StateId>,
        group: &mut Group,
        report_step: impl Fn(),
    ) -> Result<Vec<Vec<Mark>>, Stop> {
        let (mut ways, rank) = (vec![Vec::new(); ends.len()], group.place().rank);
        while ends.iter().any(|&end| end != StateId::NONE) {
            report_step();
            let own = ends.iter().enumerate().filter(|(_, end)| end.process() == rank);
            let own: Result<Vec<_>, _> = own.map(|(way, &end)| self.follow(way, end)).collect();
            let mut has_come_closer = false;
            for stretch in group.agree(own.map_err(Stop::from), Urgency::Now)?.into_iter().flatten()
            {
                let Some(way) = ways.get_mut(stretch.way) else { continue };
                has_come_closer |= !stretch.marks.is_empty() && way.len() as u64 <= self.depth;
                way.extend(stretch.marks);
                ends[stretch.way] = stretch.rest;
            }
            if !has_come_closer {
                return Err(SearchError::Replay { state: 0 }.into());
            }
        }
        ways.iter_mut().for_each(|way| way.reverse());
        Ok(ways)
    }

    fn follow(&self, way: usize, mut rest: StateId) -> Result<Stretch, DiskError> {
        let mut marks = Vec::new();
        // A damaged trail could go round in a circle.
        while marks.len() as u64 <= self.depth.min(self.len())
            && let Some((mark, parent)) = self.get(rest)?
        {
            marks.push(mark);
            rest = parent;
        }
        Ok(Stretch { way, marks, rest })
    }

    fn len(&self) -> u64 {
        match &self.parents {
            Parents::Log(log) => log.len().into(),
            Parents::Trail(trail) => trail.len(),
        }
    }

    /// With the state's parent. Absent if it is not one of this process.
    fn get(&self, id: StateId) -> Result<Option<(Mark, StateId)>, DiskError> {
        Ok(match &self.parents {
            Parents::Log(log) if id.0 < self.len() => {
                let (state, parent) = log.get(id.0 as Number)?;
                Some((Mark::State(state.into()), StateId::of_number(parent)))
            }
            Parents::Log(_) => None,
            Parents::Trail(trail) => {
                trail.get(id)?.map(|it| (Mark::Fingerprint(it.fingerprint), it.parent))
            }
        })
    }
}
