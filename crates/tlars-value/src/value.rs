//! The word that stands for a value. Its low three bits say what the rest is.

use std::sync::atomic::{AtomicU64, Ordering};

use strum::VariantArray;

use crate::memory::{self, Header, InternedText};
use crate::{Decimal, Function, Set};

/// The most elements that a set, or points that a function, can have when written out.
pub const MAX_ITEMS: usize = 16_000_000;

/// A TLA+ value. `==` compares words: it is equality only between [canonical] values.
///
/// [canonical]: Value::is_canonical
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(u64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tag {
    Interned = 0,
    /// A lazy value, or a set or function with one inside, wherever it is stored.
    Lazy = 1,
    Int = 2,
    String = 3,
    ModelValue = 4,
    Scratch = 5,
    TypedModelValue = 6,
    Special = 7,
}

/// The code in a node's header: one of these or a [`Form`], and flags.
pub(crate) mod code {
    pub(crate) const SET: u8 = 0;
    pub(crate) const FUNCTION: u8 = 1;
    /// An integer too large for a word, as its upper and lower halves.
    pub(crate) const WIDE_INT: u8 = 2;
    /// Its digits, as a string.
    pub(crate) const DECIMAL: u8 = 3;
    pub(crate) const FIRST_FORM: u8 = 4;
    pub(crate) const WHAT: u8 = 0x1f;
    /// Of a set whose members are all ranked in one family.
    pub(crate) const RANKED: u8 = 0x20;
    pub(crate) const STORED: u8 = 0x40;
    pub(crate) const HAS_MODEL_VALUE: u8 = 0x80;
}

/// A value taken apart.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Bool(bool),
    Int(i64),
    Decimal(Decimal<'a>),
    String(&'a str),
    ModelValue(&'a str),
    Set(Set<'a>),
    Function(Function<'a>),
    Lazy(Form, &'a [Value]),
    /// Not a TLA+ value: see [`Value::placeholder`].
    Placeholder(u32),
}

/// A set or function that is described rather than written out. Each lists its parts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, VariantArray)]
pub enum Form {
    /// The least and greatest element.
    Interval,
    Nat,
    Int,
    Real,
    Strings,
    /// TLC's set of everything.
    Any,
    /// The set of elements.
    Sequences,
    /// The base set.
    PowerSet,
    /// The domain and the range.
    FunctionSet,
    /// A function to sets. This is a product if it is a tuple, a record set if it is a record.
    Product,
    /// Any number of sets.
    Union,
    Intersection,
    Difference,
    /// The set permuted.
    Permutations,
    /// The base set, then what the evaluator needs to run the predicate.
    Filter,
    /// The domain, then what the evaluator needs to run the body.
    Function,
    /// A lazy function, a point, and the value that `EXCEPT` gave it there.
    Patched,
    /// The base set and a natural number.
    SubsetsOfSize,
    /// `IOEnv`.
    Environment,
    /// `DOMAIN IOEnv`.
    VariableNames,
    /// The two functions of `first @@ second`.
    Merged,
}

impl Form {
    pub fn is_function(self) -> bool {
        matches!(self, Self::Function | Self::Patched | Self::Environment | Self::Merged)
    }
}

/// What a value can be compared with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Bool,
    Int,
    String,
    ModelValue,
    Set,
    Function,
    Placeholder,
    Decimal,
}

const _: () = assert!(code::FIRST_FORM as usize + Form::VARIANTS.len() <= code::WHAT as usize);

impl Value {
    pub const FALSE: Self = Self::special(0);
    pub const TRUE: Self = Self::special(1);
    /// Stands for `1..n` as the domain of a function.
    pub(crate) const SEQUENCE_DOMAIN: Self = Self::special(2);
    const FIRST_PLACEHOLDER: u64 = 3;

    #[inline]
    const fn special(index: u64) -> Self {
        Self(index << 3 | Tag::Special as u64)
    }

    /// A word that is no TLA+ value, for marking a place that has none.
    pub const fn placeholder(index: u32) -> Self {
        Self::special(Self::FIRST_PLACEHOLDER + index as u64)
    }

    #[inline]
    pub const fn bool(truth: bool) -> Self {
        Self::special(truth as u64)
    }

    /// An integer that always fits in the word. [`Heap::int`](crate::Heap::int) takes any.
    #[inline]
    pub const fn int(number: i32) -> Self {
        Self(((number as i64) << 3) as u64 | Tag::Int as u64)
    }

    /// A length or position, which [`MAX_ITEMS`] keeps small.
    #[inline]
    pub const fn count(count: usize) -> Self {
        Self((count as u64) << 3 | Tag::Int as u64)
    }

    #[inline]
    pub(crate) fn narrow_int(number: i64) -> Option<Self> {
        (number << 3 >> 3 == number).then_some(Self((number << 3) as u64 | Tag::Int as u64))
    }

    #[inline]
    pub(crate) fn pointing_to(address: usize, tag: Tag) -> Self {
        Self(address as u64 | tag as u64)
    }

    pub fn view<'a>(self) -> View<'a> {
        match self.tag() {
            Tag::Int => View::Int(self.0 as i64 >> 3),
            Tag::String => View::String(&self.atom().text),
            Tag::ModelValue | Tag::TypedModelValue => View::ModelValue(&self.atom().text),
            Tag::Special => match self.as_bool() {
                Some(truth) => View::Bool(truth),
                None => {
                    View::Placeholder((self.0 >> 3).wrapping_sub(Self::FIRST_PLACEHOLDER) as u32)
                }
            },
            Tag::Interned | Tag::Scratch | Tag::Lazy => match self.what() {
                code::SET => View::Set(Set::new(self)),
                code::FUNCTION => View::Function(Function::new(self)),
                code::WIDE_INT => View::Int(self.wide_int()),
                code::DECIMAL => View::Decimal(Decimal::new(self)),
                form => {
                    View::Lazy(Form::VARIANTS[usize::from(form - code::FIRST_FORM)], self.items())
                }
            },
        }
    }

    pub fn kind(self) -> Kind {
        match self.view() {
            View::Bool(_) => Kind::Bool,
            View::Int(_) => Kind::Int,
            View::Decimal(_) => Kind::Decimal,
            View::String(_) => Kind::String,
            View::ModelValue(_) => Kind::ModelValue,
            View::Function(_) => Kind::Function,
            View::Lazy(form, _) if form.is_function() => Kind::Function,
            View::Set(_) | View::Lazy(..) => Kind::Set,
            View::Placeholder(_) => Kind::Placeholder,
        }
    }

    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        (self.0 | 8 == Self::TRUE.0).then_some(self == Self::TRUE)
    }

    #[inline]
    pub fn as_int(self) -> Option<i64> {
        if self.tag() == Tag::Int {
            Some(self.0 as i64 >> 3)
        } else {
            self.is_node_of(code::WIDE_INT).then(|| self.wide_int())
        }
    }

    #[inline]
    pub(crate) fn as_narrow_int(self) -> Option<i64> {
        (self.tag() == Tag::Int).then_some(self.0 as i64 >> 3)
    }

    #[inline]
    pub fn as_str<'a>(self) -> Option<&'a str> {
        (self.tag() == Tag::String).then(|| &*self.atom().text)
    }

    /// Whether this is a string that only [`Store::unasked_string`](crate::Store::unasked_string)
    /// has given.
    pub fn is_unasked(self) -> bool {
        self.tag() == Tag::String && self.atom().is_unasked.load(Ordering::Relaxed)
    }

    /// The set, if it is written out.
    #[inline]
    pub fn as_set<'a>(self) -> Option<Set<'a>> {
        self.is_node_of(code::SET).then(|| Set::new(self))
    }

    /// The function, tuple or record, if it is written out.
    #[inline]
    pub fn as_function<'a>(self) -> Option<Function<'a>> {
        self.is_node_of(code::FUNCTION).then(|| Function::new(self))
    }

    #[inline]
    pub fn as_sequence<'a>(self) -> Option<&'a [Value]> {
        self.as_function()?.as_sequence()
    }

    #[inline]
    pub fn is_model_value(self) -> bool {
        matches!(self.tag(), Tag::ModelValue | Tag::TypedModelValue)
    }

    /// Whether this is a model value that may be compared with anything.
    #[inline]
    pub fn is_untyped_model_value(self) -> bool {
        self.tag() == Tag::ModelValue
    }

    #[inline]
    pub fn is_placeholder(self) -> bool {
        self.tag() == Tag::Special && self.0 > Self::TRUE.0
    }

    /// Whether this value, or one inside it, is described by a [`Form`].
    #[inline]
    pub fn is_lazy(self) -> bool {
        self.tag() == Tag::Lazy
    }

    /// Whether every equal value that is also canonical is this very word.
    #[inline]
    pub fn is_canonical(self) -> bool {
        self.0 & 3 != 1
    }

    /// Whether the value lives as long as its store.
    #[inline]
    pub fn is_permanent(self) -> bool {
        self.is_canonical() || self.has_flag(code::STORED)
    }

    /// Whether a permanent value is a model value or has one inside.
    #[inline]
    pub fn has_model_value(self) -> bool {
        debug_assert!(!self.is_node() || self.is_permanent(), "only the store sets the flag");
        self.is_model_value() || self.is_node() && self.has_flag(code::HAS_MODEL_VALUE)
    }

    /// Whether any value, even a scratch one, may hold a model value that passes `test`. The code of
    /// a lazy function may give any.
    pub fn may_hold(self, test: &impl Fn(Self) -> bool) -> bool {
        let any = |parts: &[Self]| crate::descend(|| parts.iter().any(|it| it.may_hold(test)));
        match self.view() {
            _ if self.is_canonical() && !self.has_model_value() => false,
            View::ModelValue(_) => test(self),
            View::Set(set) => any(&set),
            View::Function(function) => {
                any(function.values()) || function.explicit_domain().is_some_and(|keys| any(&keys))
            }
            View::Lazy(form, parts) => form == Form::Function || any(parts),
            _ => false,
        }
    }

    /// A word, at first zero, in which the engine may keep a fact about a canonical compound value.
    #[inline]
    pub fn note(&self) -> Option<&AtomicU64> {
        (self.tag() == Tag::Interned).then(|| &self.header().note)
    }

    /// What a lazy value comes to, if it [remembers](crate::Heap::remember_contents).
    #[inline]
    pub fn known_contents(self) -> Option<Self> {
        let bits = self.is_lazy().then(|| self.header().note.load(Ordering::Acquire))?;
        (bits != 0).then_some(Self(bits))
    }

    /// The word itself, for hashing. It differs from run to run.
    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// These must be the [`bits`](Self::bits) of a value.
    #[inline]
    pub(crate) const fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline]
    pub(crate) fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Interned,
            1 => Tag::Lazy,
            2 => Tag::Int,
            3 => Tag::String,
            4 => Tag::ModelValue,
            5 => Tag::Scratch,
            6 => Tag::TypedModelValue,
            _ => Tag::Special,
        }
    }

    #[inline]
    pub(crate) fn is_node(self) -> bool {
        const NODE_TAGS: u8 =
            1 << Tag::Interned as u8 | 1 << Tag::Scratch as u8 | 1 << Tag::Lazy as u8;
        NODE_TAGS >> (self.0 & 7) & 1 != 0
    }

    #[inline]
    fn is_node_of(self, what: u8) -> bool {
        self.is_node() && self.what() == what
    }

    /// Starts loading the first cache lines of a node.
    #[inline]
    pub(crate) fn prefetch(self) {
        let start = std::ptr::without_provenance::<u8>(self.address());
        [0, 64, 128]
            .into_iter()
            .for_each(|offset| tlars_memory::prefetch(start.wrapping_add(offset)));
    }

    #[inline]
    pub(crate) fn has_flag(self, flag: u8) -> bool {
        self.header().code() & flag != 0
    }

    #[inline]
    pub(crate) fn address(self) -> usize {
        (self.0 & !7) as usize
    }

    #[inline]
    pub(crate) fn header<'a>(self) -> &'a Header {
        debug_assert!(self.is_node());
        memory::header(self.address())
    }

    #[inline]
    pub(crate) fn what(self) -> u8 {
        self.header().code() & code::WHAT
    }

    #[inline]
    pub(crate) fn items<'a>(self) -> &'a [Value] {
        debug_assert!(self.header().code() != 0xff, "a value was used after it was freed");
        memory::items(self.address())
    }

    #[inline]
    pub(crate) fn atom<'a>(self) -> &'a InternedText {
        debug_assert!(self.tag() == Tag::String || self.is_model_value());
        memory::atom(self.address())
    }

    #[cold]
    fn wide_int(self) -> i64 {
        let half = |index: usize| self.items()[index].0 as i64 >> 3;
        half(0) << 32 | half(1) & 0xffff_ffff
    }
}
