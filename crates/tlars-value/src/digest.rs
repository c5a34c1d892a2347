//! Hashes of what values are, which are the same in every process and every release.
//!
//! Checkpoints hold sums of these: see `docs/internals/checkpoint-format.md`. The order of
//! members depends on the run, so their digests are added. Each sum is hashed before it is added to
//! anything else, so no member can move from one value to another unnoticed.

use twox_hash::XxHash3_128;

use crate::{Value, View, descend};

const RECENT_DIGESTS: usize = 1 << 13;
const VACANT: Value = Value::placeholder(0);

/// The first byte of what is hashed.
#[derive(Clone, Copy)]
enum DigestTag {
    Bool = 0,
    Int = 1,
    String = 2,
    ModelValue = 3,
    Set = 4,
    Function = 5,
    Point = 6,
    Part = 7,
    Decimal = 8,
}

/// Holds a cache, so make one for each worker and keep it. It takes no memory until it is used.
#[derive(Default)]
pub struct Digester {
    recent: Vec<(Value, [u8; 16])>,
}

impl Digester {
    /// What a canonical value adds to the fingerprint of a key, as the part with this index.
    pub fn of_part(&mut self, index: usize, value: Value) -> u128 {
        numbered(DigestTag::Part, index, self.of(value))
    }

    /// The digest of a canonical value.
    pub fn of(&mut self, value: Value) -> u128 {
        assert!(value.is_canonical() && !value.is_placeholder(), "only a state has a digest");
        self.recent.resize(RECENT_DIGESTS, (VACANT, [0; 16]));
        self.recall(value)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.recent)
    }

    #[inline]
    fn recall(&mut self, value: Value) -> u128 {
        let hash = value.bits().wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let place = (hash >> (u64::BITS - RECENT_DIGESTS.ilog2())) as usize;
        if self.recent[place].0 != value {
            self.recent[place] = (value, descend(|| self.compute(value)).to_le_bytes());
        }
        u128::from_le_bytes(self.recent[place].1)
    }

    #[inline(never)]
    fn compute(&mut self, value: Value) -> u128 {
        match value.view() {
            View::Bool(truth) => XxHash3_128::oneshot(&[DigestTag::Bool as u8, truth.into()]),
            View::Int(number) => hash::<9>(DigestTag::Int, &number.to_le_bytes(), &[]),
            View::Decimal(number) => of_text(DigestTag::Decimal, number.digits),
            View::String(text) => of_text(DigestTag::String, text),
            View::ModelValue(name) => of_text(DigestTag::ModelValue, name),
            View::Set(set) => {
                let members = set.iter().map(|&member| self.recall(member));
                numbered(DigestTag::Set, set.len(), members.fold(0, u128::wrapping_add))
            }
            View::Function(function) => {
                let points = function.points().map(|(key, value)| {
                    let (key, value) = (self.recall(key), self.recall(value));
                    hash::<33>(DigestTag::Point, &key.to_le_bytes(), &value.to_le_bytes())
                });
                numbered(DigestTag::Function, function.len(), points.fold(0, u128::wrapping_add))
            }
            View::Lazy(..) | View::Placeholder(_) => unreachable!("a state is written out"),
        }
    }
}

#[inline(always)]
fn numbered(kind: DigestTag, number: usize, digest: u128) -> u128 {
    hash::<25>(kind, &(number as u64).to_le_bytes(), &digest.to_le_bytes())
}

#[inline(always)]
fn hash<const LENGTH: usize>(kind: DigestTag, first: &[u8], second: &[u8]) -> u128 {
    let mut bytes = [kind as u8; LENGTH];
    bytes[1..=first.len()].copy_from_slice(first);
    bytes[1 + first.len()..].copy_from_slice(second);
    XxHash3_128::oneshot(&bytes)
}

fn of_text(kind: DigestTag, text: &str) -> u128 {
    XxHash3_128::oneshot(&[&[kind as u8], text.as_bytes()].concat())
}
