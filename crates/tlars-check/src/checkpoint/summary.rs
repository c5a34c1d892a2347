//! How far one process has come, which is what both kinds of checkpoint start with.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::bytes::{get, put_all};
use super::reader::{INCONSISTENT, Input};
use crate::store::{Number, StateId};
use crate::{Coverage, Peers, Refusal, Shape};

#[derive(Clone)]
pub(crate) struct Summary {
    pub(crate) kind: Kind,
    pub(crate) place: Place,
    pub(crate) stamp: Stamp,
    pub(crate) generated: u64,
    pub(crate) coverage: Vec<Coverage>,
    pub(crate) left_out: u64,
    /// Each with the level that was being expanded. A lone process needs none to order them.
    pub(crate) violations: Vec<(u64, Site)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Exact {
        expanded: Number,
    },
    /// `level` is that of the states in the first queue, or zero before the initial states.
    Fingerprinted {
        level: u64,
        initial: u64,
    },
}

/// One process among those of a search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    pub rank: usize,
    pub processes: usize,
}

/// A random number that the parts of one checkpoint share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp(pub(crate) u64);

/// Where a violation is, which is enough to raise it again.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Site<Id = StateId> {
    State(Id),
    Deadlock(Id),
    /// One of the violations reported with the successors of `source`, or with the initial
    /// states if that is the parent which they have.
    Step {
        source: Id,
        index: usize,
    },
}

impl Summary {
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let (Place { rank, processes }, mut out) = (self.place, Vec::new());
        match self.kind {
            Kind::Exact { expanded } => put_all(&mut out, [expanded.into()]),
            Kind::Fingerprinted { level, initial } => {
                put_all(&mut out, [rank as u64, processes as u64, self.stamp.0, level, initial]);
            }
        }
        put_all(&mut out, [self.generated]);
        put_all(&mut out, self.coverage.iter().flat_map(|it| [it.fired, it.changed, it.found]));
        put_all(&mut out, [self.left_out, self.violations.len() as u64]);
        for &(level, site) in &self.violations {
            put_all(&mut out, matches!(self.kind, Kind::Fingerprinted { .. }).then_some(level));
            let kind = match site {
                Site::State(_) => 0,
                Site::Deadlock(_) => 1,
                Site::Step { index, .. } => 2 + index as u64,
            };
            put_all(&mut out, [site.end().plus(1).0, kind]);
        }
        out
    }

    /// The checkpoint has this many states.
    pub(super) fn read(
        input: &mut Input,
        is_exact: bool,
        shape: Shape,
        states: u64,
    ) -> Result<Self, Refusal> {
        let (place, stamp, kind) = match is_exact {
            true => (Place::ALONE, Stamp(0), Kind::Exact { expanded: get(input)? }),
            false => (
                Place { rank: get(input)?, processes: get(input)? },
                Stamp(get(input)?),
                Kind::Fingerprinted { level: count(input)?, initial: count(input)? },
            ),
        };
        let generated = count(input)?;
        let of_action =
            |_| Ok(Coverage { fired: count(input)?, changed: count(input)?, found: count(input)? });
        let coverage = (0..shape.actions).map(of_action).collect::<Result<_, Refusal>>()?;
        let (left_out, mut violations) = (count(input)?, Vec::new());
        for _ in 0..count(input)? {
            let (level, link) = (if is_exact { 0 } else { count(input)? }, get::<u64>(input)?);
            let id = StateId(link.wrapping_sub(1));
            let site = match get::<usize>(input)? {
                _ if is_exact && link > states => return Err(INCONSISTENT),
                0 | 1 if link == 0 => return Err(INCONSISTENT),
                0 => Site::State(id),
                1 => Site::Deadlock(id),
                kind => Site::Step { source: id, index: kind - 2 },
            };
            violations.push((level, site));
        }
        let summary = Self { kind, place, stamp, generated, coverage, left_out, violations };
        match kind {
            Kind::Exact { expanded } if u64::from(expanded) > states => Err(INCONSISTENT),
            // Without states the search starts over, and would count these a second time.
            Kind::Exact { .. } if states == 0 => {
                Ok(Self { generated: 0, violations: Vec::new(), left_out: 0, ..summary })
            }
            _ => Ok(summary),
        }
    }
}

/// A count that no search could reach would overflow when added to.
fn count(input: &mut Input) -> Result<u64, Refusal> {
    get::<i64>(input).map(i64::unsigned_abs)
}

impl Place {
    pub(crate) const ALONE: Self = Self { rank: 0, processes: 1 };

    pub(crate) fn among(peers: Option<&dyn Peers>) -> Self {
        peers.map_or(Self::ALONE, |it| Self { rank: it.rank(), processes: it.count() })
    }

    /// The id of the state that has this number in this process.
    pub(crate) fn state(self, number: u64) -> StateId {
        StateId::new(self.rank, number)
    }

    /// Where it keeps its part of a checkpoint.
    pub(super) fn folder_in(self, folder: &Path) -> PathBuf {
        if self == Self::ALONE {
            folder.into()
        } else {
            folder.join(format!("process-{}", self.rank))
        }
    }
}

impl<Id: Copy> Site<Id> {
    /// The state at which the trace ends, or the parent of initial states.
    pub(crate) fn end(self) -> Id {
        let (Self::State(id) | Self::Deadlock(id) | Self::Step { source: id, .. }) = self;
        id
    }

    pub(crate) fn map<Other>(self, change: impl FnOnce(Id) -> Other) -> Site<Other> {
        match self {
            Self::State(id) => Site::State(change(id)),
            Self::Deadlock(id) => Site::Deadlock(change(id)),
            Self::Step { source, index } => Site::Step { source: change(source), index },
        }
    }
}
