//! The fingerprints that one process owns. The search and the dataflow both add to them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tlars_world::StopToken;

use crate::group::{Answer, Group, Reason, encode};
use crate::search::Stop;
use crate::search::seen::Usage;
use crate::search::setting::Setting;
use crate::search::sizer::threads_to_insert;
use crate::store::FingerprintSet;
use crate::{Incomplete, Owner, System};

pub(super) struct OwnedSet(Arc<Mutex<Owned>>);

struct Owned {
    set: FingerprintSet,
    /// A process that waits for the others goes on answering them, and has no look at its memory.
    allowance: usize,
    /// After a failure the set may lack any fingerprint, and so answers no more.
    failure: Option<Reason>,
    rank: usize,
    workers: usize,
    stop: StopToken,
}

impl OwnedSet {
    pub(super) fn new(setting: &Setting<impl System>) -> Self {
        let (set, stop) = (empty_set(setting), setting.stop.clone());
        let &Setting { workers, budget, place, .. } = setting;
        let allowance = budget.before_fingerprints();
        let owned = Owned { set, allowance, failure: None, rank: place.rank, workers, stop };
        Self(Arc::new(Mutex::new(owned)))
    }

    pub(super) fn owner(&self) -> Owner {
        let shared = Self(self.0.clone());
        Box::new(move |question| {
            let mut owned = shared.lock();
            let answer = match owned.failure.clone() {
                Some(reason) => Err(reason),
                None => owned.attempt(|it| it.insert(question)).map_err(|stop| Reason::of(&stop)),
            };
            encode(&Answer::from(answer.map(Into::into)))
        })
    }

    /// Returns a bit for each fingerprint of the question, set if it was new.
    pub(super) fn insert(&self, question: &[u8], group: &Group) -> Result<Vec<u8>, Stop> {
        self.sound(group)?.attempt(|it| it.insert(question))
    }

    pub(super) fn spill(&self, group: &Group) -> Result<(), Stop> {
        self.sound(group)?.attempt(|it| it.set.spill(&it.stop))
    }

    pub(super) fn allow(&self, bytes: usize) {
        self.lock().allowance = bytes;
    }

    pub(super) fn clear(&self, setting: &Setting<impl System>) {
        self.lock().set = empty_set(setting);
    }

    pub(super) fn usage(&self, more: usize) -> Usage {
        let owned = self.lock();
        let (set, rest) = (owned.set.spillable_bytes(0), owned.set.fixed_bytes());
        Usage { set, set_growth: owned.peak_bytes(more) - set, states: 0, rest }
    }

    fn sound(&self, group: &Group) -> Result<MutexGuard<'_, Owned>, Stop> {
        let owned = self.lock();
        owned.failure.clone().map_or(Ok(()), |it| Err(group.stop_for(owned.rank, it)))?;
        Ok(owned)
    }

    fn lock(&self) -> MutexGuard<'_, Owned> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Owned {
    fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Incomplete>,
    ) -> Result<T, Stop> {
        work(self).map_err(Stop::from).inspect_err(|stop| self.failure = Some(Reason::of(stop)))
    }

    fn insert(&mut self, question: &[u8]) -> Result<Vec<u8>, Incomplete> {
        let fingerprints = question.as_chunks().0;
        if self.peak_bytes(fingerprints.len()) > self.allowance {
            self.set.spill(&self.stop)?;
        }
        Ok(self.set.insert(fingerprints, threads_to_insert(fingerprints.len(), self.workers))?)
    }

    /// A shard briefly exists twice when it doubles, and when it is sorted.
    fn peak_bytes(&self, more: usize) -> usize {
        self.set.spillable_bytes(more) / 16 * 17
    }
}

fn empty_set(setting: &Setting<impl System>) -> FingerprintSet {
    FingerprintSet::new(setting.workers, setting.scratch, setting.budget.filter())
}
