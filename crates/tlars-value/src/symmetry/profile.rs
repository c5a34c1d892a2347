//! What can be said of a value without naming any point.
//!
//! Profiles are built from those of a value's parts and cached, so a new value costs only its top
//! level. The hash functions here decide canonical forms, which checkpoints store: changing one
//! changes the checkpoint format.

use rustc_hash::FxHashMap;

use super::{Group, Point, bytes_of_map};
use crate::{Value, View};

const MOST_VALUES: usize = 28_000;
const MOST_SIGNATURES: usize = 1 << 17;

#[derive(Clone, Copy)]
pub(super) struct Profile {
    /// A hash of the value in which each point stands only for its orbit.
    pub(super) shape: u64,
    /// Where its signatures are, until the cache is next trimmed.
    start: u32,
    end: u32,
}

impl Profile {
    const fn without_points(shape: u64) -> Self {
        Self { shape, start: 0, end: 0 }
    }

    pub(super) fn has_points(self) -> bool {
        self.start != self.end
    }
}

/// An element of a set, a point of a function, or a part of a lazy value.
#[derive(Clone, Copy)]
pub(super) struct ProfilePart {
    /// The same for all elements of a set.
    pub(super) key: Value,
    pub(super) value: Value,
}

pub(super) struct Profiles {
    known: FxHashMap<Value, Profile>,
    /// For each value, each point in it beside a hash of the places where it occurs. The first
    /// entries belong to the points themselves, in order.
    signatures: Vec<(Point, u64)>,
    /// The keys and values of the values being profiled, innermost last.
    parts: Vec<(Profile, Profile)>,
    /// For each point, where its signature last was in `signatures`.
    places: Vec<usize>,
}

impl Profiles {
    pub(super) fn new(group: &Group) -> Self {
        let mut known = FxHashMap::default();
        for (index, orbit) in (0..).zip(&group.orbits) {
            for point in orbit.clone() {
                let (shape, start) = (mix(salt::POINT, index), point as u32);
                known.insert(group.points[point], Profile { shape, start, end: start + 1 });
            }
        }
        let signatures = (0..known.len()).map(|point| (point, salt::POINT)).collect();
        Self { places: vec![0; known.len()], known, signatures, parts: Vec::new() }
    }

    #[inline]
    pub(super) fn of(&mut self, value: Value) -> Profile {
        if let Some(number) = value.as_int() {
            return Profile::without_points(mix(salt::INT, number as u64));
        }
        self.known.get(&value).copied().unwrap_or_else(|| {
            let profile = crate::descend(|| self.compute(value));
            self.known.insert(value, profile);
            profile
        })
    }

    /// The signatures in the value of a variable, which its user remembers.
    pub(super) fn of_variable(&mut self, value: Value) -> &[(Point, u64)] {
        let profile = match value.has_model_value() {
            false => return &[],
            true if value.is_model_value() => self.of(value),
            true => self.compute(value),
        };
        self.signatures(profile)
    }

    #[inline]
    pub(super) fn signatures(&self, profile: Profile) -> &[(Point, u64)] {
        &self.signatures[profile.start as usize..profile.end as usize]
    }

    /// The point that a profile's value is, if it is one.
    #[inline]
    pub(super) fn as_point(&self, profile: Profile) -> Option<Point> {
        let start = profile.start as usize;
        (profile.has_points() && start < self.places.len()).then_some(start)
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of_map(&self.known) + self.signatures.capacity() * size_of::<(Point, u64)>()
    }

    /// Empties the cache if it is full, which invalidates all profiles but those of points.
    pub(super) fn trim(&mut self, halvings: u32) {
        if self.known.len() > MOST_VALUES >> halvings
            || self.signatures.len() > MOST_SIGNATURES >> halvings
        {
            self.known.retain(|value, _| value.is_model_value());
            self.signatures.truncate(self.places.len());
        }
    }

    #[inline(never)]
    fn compute(&mut self, value: Value) -> Profile {
        let hash_text = |salt, text: &str| text.bytes().map(u64::from).fold(salt, mix);
        let scalar = Profile::without_points;
        match value.view() {
            View::Bool(truth) => scalar(mix(salt::BOOL, truth.into())),
            View::Int(number) => scalar(mix(salt::INT, number as u64)),
            View::Decimal(number) => scalar(hash_text(salt::INT, number.digits)),
            View::String(text) => scalar(hash_text(salt::STRING, text)),
            View::ModelValue(name) => scalar(hash_text(salt::MODEL_VALUE, name)),
            View::Placeholder(index) => scalar(mix(salt::PLACEHOLDER, index.into())),
            View::Set(_) => self.combine(salt::SET, value),
            View::Function(_) => self.combine(salt::FUNCTION, value),
            View::Lazy(form, _) => self.combine(mix(salt::LAZY, form as u64), value),
        }
    }

    /// Adds up the parts' hashes, since their order can depend on the points' names.
    fn combine(&mut self, salt: u64, value: Value) -> Profile {
        let first_part = self.parts.len();
        for part in parts(value) {
            let profiles = (self.of(part.key), self.of(part.value));
            self.parts.push(profiles);
        }
        let start = self.signatures.len();
        let mut sum = 0u64;
        for index in first_part..self.parts.len() {
            let (key, value) = self.parts[index];
            let context = mix(key.shape, value.shape);
            sum = sum.wrapping_add(context);
            self.inherit(start, key, !context, None);
            self.inherit(start, value, context, self.as_point(key));
        }
        self.parts.truncate(first_part);
        Profile { shape: mix(salt, sum), start: start as u32, end: self.signatures.len() as u32 }
    }

    /// Adds a part's signatures to those being built from `start` on. A point that occurs under
    /// itself as the key, as `p` does in `leader[p] = p`, is told apart.
    #[inline]
    fn inherit(&mut self, start: usize, part: Profile, context: u64, key: Option<Point>) {
        for index in part.start..part.end {
            let (point, inner) = self.signatures[index as usize];
            let signature = mix(context ^ u64::from(key == Some(point)), inner);
            let place = self.places[point];
            match self.signatures.get_mut(place) {
                Some((own, sum)) if place >= start && *own == point => {
                    *sum = sum.wrapping_add(signature);
                }
                _ => {
                    self.places[point] = self.signatures.len();
                    self.signatures.push((point, signature));
                }
            }
        }
    }
}

pub(super) fn parts(value: Value) -> impl Iterator<Item = ProfilePart> {
    let (keys, values, stride) = match value.view() {
        View::Set(set) => (None, set.elements(), 0),
        View::Function(function) => (function.explicit_domain(), function.values(), 1),
        View::Lazy(_, parts) => (None, parts, 1),
        _ => (None, &[][..], 0),
    };
    values.iter().enumerate().map(move |(index, &value)| ProfilePart {
        key: keys.map_or(Value::count(index * stride), |keys| keys[index]),
        value,
    })
}

#[inline]
pub(super) fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0xa076_1d64_78bd_642f) * u128::from(b ^ 0xe703_7ed1_a0b4_28db);
    product as u64 ^ (product >> 64) as u64
}

/// Keeps the hashes of different kinds of value apart.
mod salt {
    pub(super) const POINT: u64 = 1;
    pub(super) const BOOL: u64 = 2;
    pub(super) const INT: u64 = 3;
    pub(super) const STRING: u64 = 4;
    pub(super) const MODEL_VALUE: u64 = 5;
    pub(super) const PLACEHOLDER: u64 = 6;
    pub(super) const SET: u64 = 7;
    pub(super) const FUNCTION: u64 = 8;
    pub(super) const LAZY: u64 = 9;
}
