//! A *tie* is an evaluation in which the order of a symmetry's values decided something, as when
//! `CHOOSE` has several of them to pick from.

use std::sync::Arc;

use smallvec::SmallVec;
use tlars_syntax::Span;
use tlars_value::{Group, Value};

use super::Machine;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct TieSite {
    pub(crate) span: Span,
    pub(crate) kind: TieKind,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum TieKind {
    /// With all the witnesses, which are model values.
    ChoiceOfName(Box<[Value]>),
    ChoiceOfSet,
    OtherChoice,
    Native,
}

pub(crate) type TieSites = SmallVec<[TieSite; 2]>;

#[derive(Default)]
pub(crate) struct Ties {
    pub(crate) watch: TieWatch,
    /// Each once.
    pub(crate) sites: TieSites,
}

#[derive(Default)]
pub(crate) enum TieWatch {
    #[default]
    Off,
    /// While constants are folded the group is not known, and caches work as usual.
    AnyModelValue,
    Group(Arc<Group>),
}

impl Ties {
    /// Whether the value may hold one of those that are watched.
    pub(crate) fn concern(&self, value: Value) -> bool {
        match &self.watch {
            TieWatch::Off => false,
            TieWatch::AnyModelValue => value.may_hold(&|_| true),
            TieWatch::Group(group) => group.reaches(value),
        }
    }

    pub(crate) fn are_watched(&self) -> bool {
        !matches!(self.watch, TieWatch::Off)
    }
}

#[cold]
pub(crate) fn note_tie(machine: &mut Machine, site: TieSite) {
    let Ties { watch, sites } = &mut machine.evaluator.ties;
    machine.has_tie = matches!(watch, TieWatch::Group(_));
    // While constants are folded, only the places matter.
    let is_known = |known: &TieSite| *known == site || !machine.has_tie && known.span == site.span;
    if !sites.iter().any(is_known) {
        sites.push(site);
    }
}
