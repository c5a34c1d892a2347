//! Ranks for the members of small sets, so that comparing two of them compares two numbers.
//!
//! The same few hundred messages are sorted, sought and inserted in state after state. A *family*
//! is a sorted list of such values. The order is lexicographic, so values that can be compared with
//! their neighbours can all be compared with one another. Only typed model values break that, and
//! the first one ends all ranking.
//!
//! Ranks leave gaps for later values. When a gap is used up, the family is spread out under a new
//! *epoch*, and only ranks of one epoch are compared, so readers need no lock.

use std::cmp::Ordering;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::set::search;
use crate::store::lock;
use crate::value::Tag;
use crate::{Kind, Value};

/// The members of a larger set are too many to be met again and again.
pub(crate) const LARGEST_RANKED_SET: usize = 256;
const LARGEST_FAMILY: usize = 1 << 13;

const PLACE_BITS: u32 = 21;
const EPOCH_BITS: u32 = 8;
const FAMILIES: u32 = (1 << (u32::BITS - PLACE_BITS - EPOCH_BITS)) - 1;

/// From the top: the family, which is zero if there is none, the epoch and the place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rank(u32);

impl Rank {
    const NONE: Self = Self(0);
    /// No family will take the value.
    const REFUSED: Self = Self(1);

    #[inline(always)]
    pub(crate) fn of(value: Value) -> Self {
        if value.tag() == Tag::Interned {
            Self(value.header().rank.load(Relaxed))
        } else {
            Self::NONE
        }
    }

    /// Values of one family can be compared without error.
    #[inline(always)]
    pub(crate) fn family(self) -> Option<u32> {
        Some(self.0 >> (PLACE_BITS + EPOCH_BITS)).filter(|&family| family != 0)
    }

    #[inline(always)]
    pub(crate) fn compare(self, other: Self) -> Option<Ordering> {
        let are_alike = (self.0 ^ other.0) >> PLACE_BITS == 0 && self.family().is_some();
        are_alike.then(|| self.0.cmp(&other.0))
    }

    fn place(self) -> u32 {
        self.0 % (1 << PLACE_BITS)
    }
}

#[derive(Default)]
pub(crate) struct Ranking {
    families: Mutex<Vec<Family>>,
    is_closed: AtomicBool,
}

#[derive(Default, Clone)]
struct Family {
    members: Vec<Value>,
    epoch: u32,
}

impl Ranking {
    pub(crate) fn close(&self) {
        self.is_closed.store(true, Relaxed);
    }

    /// The caller sees to the ranks in the values themselves.
    pub(crate) fn copy_from(&self, other: &Self) {
        lock(&self.families).clone_from(&lock(&other.families));
        self.is_closed.store(other.is_closed.load(Relaxed), Relaxed);
    }

    /// The family of a value, which is ranked now if it is interned and never has been.
    #[inline]
    pub(crate) fn family_of(&self, value: Value) -> Option<u32> {
        if Rank::of(value) == Rank::NONE
            && value.tag() == Tag::Interned
            && !self.is_closed.load(Relaxed)
        {
            self.admit(value);
        }
        Rank::of(value).family()
    }

    #[cold]
    fn admit(&self, value: Value) {
        // Each would need a family of its own.
        if value.kind() == Kind::Decimal {
            return set_rank(value, Rank::REFUSED);
        }
        let mut families = lock(&self.families);
        for number in 1..=FAMILIES {
            if Rank::of(value) != Rank::NONE {
                return;
            }
            if families.len() < number as usize {
                families.push(Family::default());
            }
            let family = &mut families[number as usize - 1];
            let Ok(Err(index)) = search(&family.members, value) else { continue };
            if family.members.len() == LARGEST_FAMILY
                || family.insert(number, index, value).is_none()
            {
                self.close();
            }
            return;
        }
        set_rank(value, Rank::REFUSED);
    }
}

impl Family {
    /// Fails once the epochs have run out.
    fn insert(&mut self, number: u32, index: usize, value: Value) -> Option<()> {
        let place = |index| self.members.get(index).map(|&member| Rank::of(member).place());
        let low = index.checked_sub(1).and_then(place).unwrap_or(0);
        let high = place(index).unwrap_or(1 << PLACE_BITS);
        let rank = |epoch: u32, place| Rank((number << EPOCH_BITS | epoch) << PLACE_BITS | place);
        if high - low > 1 {
            set_rank(value, rank(self.epoch, low.midpoint(high)));
            self.members.insert(index, value);
            return Some(());
        }
        self.epoch = Some(self.epoch + 1).filter(|epoch| epoch >> EPOCH_BITS == 0)?;
        self.members.insert(index, value);
        let gap = (1 << PLACE_BITS) / (self.members.len() as u32 + 1);
        for (count, &member) in (1..).zip(&self.members) {
            set_rank(member, rank(self.epoch, count * gap));
        }
        Some(())
    }
}

fn set_rank(value: Value, rank: Rank) {
    value.header().rank.store(rank.0, Relaxed);
}
