//! How large a set is, found without enumerating it.

use tlars_value::{Form, Value, View, descend};

use crate::environment::MOST_VARIABLES;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Size {
    /// `u64::MAX` stands for that or more.
    Exactly(u64),
    AtMost(u64),
    Infinite,
    Unknown,
}

impl Size {
    pub fn bound(self) -> Option<u64> {
        match self {
            Self::Exactly(bound) | Self::AtMost(bound) => Some(bound),
            Self::Infinite | Self::Unknown => None,
        }
    }

    pub fn is_at_most(self, limit: usize) -> bool {
        self.bound().is_some_and(|bound| bound <= limit as u64)
    }

    fn map(self, grow: impl Fn(u64) -> u64) -> Self {
        match self {
            Self::Exactly(size) => Self::Exactly(grow(size)),
            Self::AtMost(size) => Self::AtMost(grow(size)),
            other => other,
        }
    }

    /// The size of an unknown subset.
    fn part(self) -> Self {
        self.bound().map_or(Self::Unknown, Self::AtMost)
    }

    fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Exactly(0), _) | (_, Self::Exactly(0)) => Self::Exactly(0),
            (Self::Exactly(size), other) | (other, Self::Exactly(size)) => {
                other.map(|other| size.saturating_mul(other))
            }
            (Self::AtMost(a), Self::AtMost(b)) => Self::AtMost(a.saturating_mul(b)),
            (Self::Infinite, Self::Infinite) => Self::Infinite,
            _ => Self::Unknown,
        }
    }

    fn joined(self, other: Self) -> Self {
        match (self.bound(), other.bound()) {
            (Some(a), Some(b)) => Self::AtMost(a.saturating_add(b)),
            _ if self == Self::Infinite || other == Self::Infinite => Self::Infinite,
            _ => Self::Unknown,
        }
    }
}

pub fn size_of_set(set: Value) -> Size {
    let (form, parts) = match set.view() {
        View::Set(set) => return Size::Exactly(set.len() as u64),
        View::Lazy(form, parts) => (form, parts),
        _ => return Size::Unknown,
    };
    let inner = |set| descend(|| size_of_set(set));
    let part = |index: usize| inner(parts[index]);
    match form {
        Form::Interval => {
            let (low, high) = bounds(parts);
            Size::Exactly(if low > high { 0 } else { high.abs_diff(low).saturating_add(1) })
        }
        Form::Nat | Form::Int | Form::Real | Form::Strings | Form::Any => Size::Infinite,
        Form::Sequences => match part(0) {
            Size::Exactly(0) => Size::Exactly(1),
            Size::Exactly(_) | Size::Infinite => Size::Infinite,
            _ => Size::Unknown,
        },
        Form::PowerSet => part(0).map(|size| power(2, size)),
        Form::SubsetsOfSize => part(0).map(|size| {
            binomial(size as usize, subset_size(parts)).map_or(u64::MAX, |ways| ways as u64)
        }),
        Form::FunctionSet => functions(part(0), part(1)),
        Form::Product => {
            let factors = parts[0].as_function().expect("a product holds a function").values();
            factors.iter().fold(Size::Exactly(1), |size, &factor| size.times(inner(factor)))
        }
        Form::Union => parts.iter().fold(Size::Exactly(0), |size, &set| size.joined(inner(set))),
        Form::Intersection => [part(0), part(1)]
            .into_iter()
            .filter_map(Size::bound)
            .min()
            .map_or(Size::Unknown, Size::AtMost),
        Form::Difference => match part(0) {
            Size::Infinite if part(1).bound().is_some() => Size::Infinite,
            whole => whole.part(),
        },
        Form::Filter => part(0).part(),
        Form::Permutations => part(0).map(|size| (1..=size.min(21)).fold(1, u64::saturating_mul)),
        Form::VariableNames => Size::AtMost(MOST_VARIABLES),
        Form::Function | Form::Patched | Form::Environment | Form::Merged => Size::Unknown,
    }
}

/// The least and greatest element of an interval with these parts.
#[inline]
pub(crate) fn bounds(parts: &[Value]) -> (i64, i64) {
    let end = |index: usize| parts[index].as_int().expect("an interval's ends are integers");
    (end(0), end(1))
}

/// The size of each member of a `kSubset` with these parts.
pub(crate) fn subset_size(parts: &[Value]) -> usize {
    parts[1].as_int().expect("the size is a natural number") as usize
}

/// The number of ways to pick `k` of `n` things, unless it overflows.
pub(crate) fn binomial(n: usize, k: usize) -> Option<i64> {
    let Some(left_out) = n.checked_sub(k) else { return Some(0) };
    (0..k.min(left_out)).try_fold(1_i64, |ways, taken| {
        i64::try_from(i128::from(ways) * (n - taken) as i128 / (taken + 1) as i128).ok()
    })
}

fn functions(domain: Size, range: Size) -> Size {
    match (domain, range) {
        (Size::Exactly(0), _) => Size::Exactly(1),
        (Size::Exactly(_) | Size::Infinite, Size::Exactly(0)) => Size::Exactly(0),
        (Size::Exactly(points), range) => range.map(|values| power(values, points)),
        (Size::AtMost(points), Size::Exactly(values) | Size::AtMost(values)) => {
            Size::AtMost(power(values.max(1), points))
        }
        (Size::Infinite, Size::Exactly(2..) | Size::Infinite) => Size::Infinite,
        _ => Size::Unknown,
    }
}

fn power(base: u64, exponent: u64) -> u64 {
    base.saturating_pow(exponent.min(64) as u32)
}
