//! What an expression asks of the names that may be replaced within it.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::{Level, LocalId, Operator, Primitive};

#[derive(Debug, Clone, Default)]
pub(super) struct Summary {
    /// The level when everything in `uses` is a constant, as even a variable may be in an instance.
    pub(super) least: Level,
    /// For parameters, constants and variables.
    pub(super) uses: IndexMap<Operator, Usage, FxBuildHasher>,
    pub(super) calls: IndexSet<Call, FxBuildHasher>,
}

/// How a place in an expression treats what is put there.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Usage {
    /// Whether its level raises that of the whole.
    pub(super) flows: bool,
    /// The highest level it may have.
    pub(super) limit: Level,
    /// Whether it is evaluated in other states, so that equal values need not be interchangeable.
    pub(super) shifted: bool,
}

/// An argument that is given to an operator not yet known, such as a parameter `F(_)`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub(super) operator: Operator,
    pub(super) position: usize,
    pub(super) argument: Argument,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Argument {
    OfLevel(Level),
    Mentioning(Operator),
}

impl Summary {
    pub(super) fn of_native(parameters: &[LocalId]) -> Self {
        let uses = parameters.iter().map(|&local| (Operator::Local(local), Usage::PLAIN)).collect();
        Self { uses, ..Self::default() }
    }

    pub(super) fn use_of(&self, name: Operator) -> Option<Usage> {
        self.uses.get(&name).copied()
    }

    /// Returns whether that is news.
    pub(super) fn record(&mut self, name: Operator, new: Usage) -> bool {
        let known = self.use_of(name);
        let both = known.map_or(new, |known| known.and(new));
        self.uses.insert(name, both) != Some(both)
    }

    /// Returns whether anything was added.
    pub(super) fn merge(&mut self, other: &Self) -> bool {
        let before = (self.least, self.calls.len());
        self.least = self.least.max(other.least);
        self.calls.extend(&other.calls);
        let uses = other.uses.iter();
        uses.fold(before != (self.least, self.calls.len()), |changed, (&name, &new)| {
            self.record(name, new) | changed
        })
    }

    /// Adds only what concerns constants and variables.
    pub(super) fn absorb_declared(&mut self, other: &Self) {
        let is_declared = |name: Operator| !matches!(name, Operator::Local(_));
        self.least = self.least.max(other.least);
        self.calls.extend(other.calls.iter().filter(|call| is_declared(call.operator)));
        for (&name, &new) in other.uses.iter().filter(|&(&name, _)| is_declared(name)) {
            self.record(name, new);
        }
    }
}

impl Usage {
    pub(super) const UNUSED: Self = Self { flows: false, limit: Level::Temporal, shifted: false };
    pub(super) const PLAIN: Self = Self { flows: true, ..Self::UNUSED };
    /// An operand of `=`, an element of a set and the like: anything but a temporal formula.
    pub(super) const VALUE: Self = Self::PLAIN.at_most(Level::Action);

    pub(super) const fn at_most(self, limit: Level) -> Self {
        Self { limit: if (limit as u8) < self.limit as u8 { limit } else { self.limit }, ..self }
    }

    /// The use of something that stands in both places.
    fn and(self, other: Self) -> Self {
        Self {
            flows: self.flows || other.flows,
            limit: self.limit.min(other.limit),
            shifted: self.shifted || other.shifted,
        }
    }

    /// The use of a place `inner` within an expression that stands in this place.
    pub(super) fn around(self, inner: Self) -> Self {
        Self {
            flows: self.flows && inner.flows,
            limit: if inner.flows { self.limit.min(inner.limit) } else { inner.limit },
            shifted: self.shifted || inner.shifted,
        }
    }

    pub(super) fn of_operand(primitive: Primitive, position: usize) -> Self {
        use Primitive as P;
        let limit = match primitive {
            P::And | P::Or | P::Not | P::Implies | P::Equivalent => return Self::PLAIN,
            _ if primitive.level() == Level::Constant => return Self::VALUE,
            P::Always | P::Eventually | P::LeadsTo | P::WhilePlus => Level::Temporal,
            P::Enabled | P::Compose => Level::Action,
            P::Prime | P::Unchanged => Level::State,
            // The others have an action and a subscript.
            _ if position == 0 => Level::Action,
            _ => Level::State,
        };
        Self { flows: false, limit, shifted: true }
    }
}
