//! Equality, membership and inclusion, for lazy values too.

use tlars_value::{Form, Function, Incomparable, Kind, Value, View, equal};

use crate::coerce::can_be_written;
use crate::members::as_subset;
use crate::size::{bounds, subset_size};
use crate::{Brief, Context, Error, Evaluator, Flow, Result, Size, Wanted, size_of_set};

const RECENT_ANSWERS: usize = 1 << 12;

/// Whether a canonical value is in a permanent lazy set: the set, the value and the answer.
pub(crate) struct RecentAnswers(Box<[(Value, Value, bool)]>);

impl Default for RecentAnswers {
    fn default() -> Self {
        Self(vec![(Value::FALSE, Value::FALSE, false); RECENT_ANSWERS].into())
    }
}

impl RecentAnswers {
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

impl<E: Evaluator> Context<E> {
    #[inline(always)]
    pub fn equal(&mut self, a: Value, b: Value) -> Result<bool> {
        if a.is_lazy() || b.is_lazy() { self.equal_lazy(a, b) } else { Ok(equal(a, b)?) }
    }

    #[inline(never)]
    fn equal_lazy(&mut self, a: Value, b: Value) -> Result<bool> {
        if let Ok(answer) = equal(a, b) {
            return Ok(answer);
        }
        self.check_stack()?;
        if a.kind() != b.kind() {
            return Err(Incomparable(a, b).into());
        }
        let sizes = (size_of_set(a), size_of_set(b));
        // Sets of functions that are not empty are equal only if their parts are.
        let are_infinite = sizes == (Size::Infinite, Size::Infinite);
        match sizes {
            (Size::Exactly(x), Size::Exactly(y)) if x != y || x == 0 => return Ok(x == y),
            (Size::Infinite, other) | (other, Size::Infinite) if other.bound().is_some() => {
                return Ok(false);
            }
            _ => {}
        }
        match (a.view(), b.view()) {
            (View::Lazy(Form::Interval, x), View::Lazy(Form::Interval, y)) => Ok(x == y),
            (View::Lazy(x, []), View::Lazy(y, [])) => Ok(x == y),
            (View::Lazy(form @ (Form::PowerSet | Form::Sequences), x), View::Lazy(other, y))
                if form == other =>
            {
                self.equal(x[0], y[0])
            }
            (View::Lazy(Form::FunctionSet, x), View::Lazy(Form::FunctionSet, y))
                if are_infinite =>
            {
                Ok(self.equal(x[0], y[0])? && self.equal(x[1], y[1])?)
            }
            (View::Lazy(Form::Product, x), View::Lazy(Form::Product, y)) if are_infinite => {
                self.equal(x[0], y[0])
            }
            (View::Lazy(form, _), _) | (_, View::Lazy(form, _))
                if form.is_function() && !self.have_one_domain(a, b)? =>
            {
                Ok(false)
            }
            (View::Function(x), View::Function(y)) => {
                Ok(x.has_same_domain_as(y)?
                    && self.all_pairs(x.values(), y.values(), Self::equal)?)
            }
            _ if can_be_written(a) && can_be_written(b) => {
                Ok(equal(self.fully_listed(a)?, self.fully_listed(b)?)?)
            }
            _ => Err(Incomparable(a, b).into()),
        }
    }

    fn have_one_domain(&mut self, a: Value, b: Value) -> Result<bool> {
        let (a, b) = (self.domain(a)?, self.domain(b)?);
        self.equal(a, b)
    }

    #[inline(always)]
    pub fn contains(&mut self, set: Value, value: Value) -> Result<bool> {
        match set.as_set() {
            Some(listed) if !set.is_lazy() && !value.is_lazy() => Ok(listed.contains(value)?),
            _ => self.contains_lazy(set, value),
        }
    }

    /// A type invariant asks the same set about the same parts of states again and again.
    fn contains_lazy(&mut self, set: Value, value: Value) -> Result<bool> {
        if !(value.note().is_some() && set.is_permanent()) {
            return self.decide_membership(set, value);
        }
        let hash = (value.bits() ^ set.bits().rotate_left(17)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let place = (hash >> 40) as usize % RECENT_ANSWERS;
        if let (known_set, known_value, answer) = self.memberships.0[place]
            && (known_set, known_value) == (set, value)
        {
            return Ok(answer);
        }
        let (answer, may_keep) = self.watching(|context| context.decide_membership(set, value))?;
        if may_keep {
            self.memberships.0[place] = (set, value, answer);
        }
        Ok(answer)
    }

    fn decide_membership(&mut self, set: Value, value: Value) -> Result<bool> {
        let (form, parts) = match set.view() {
            View::Set(listed) => {
                let value = self.element(value)?;
                if !set.is_lazy() && !value.is_lazy() {
                    return Ok(listed.contains(value)?);
                }
                return self.any(&listed, |context, element| context.equal(value, element));
            }
            View::Lazy(form, parts) if set.kind() == Kind::Set => (form, parts),
            _ => return Err(Error::expected(Wanted::Set, set)),
        };
        self.check_stack()?;
        if let Some((base, criterion)) = as_subset(form, parts) {
            return Ok(self.contains(base, value)? && self.passes(criterion, value)?);
        }
        match (form, value.view()) {
            (Form::Any, _) => Ok(true),
            (Form::Union, _) => self.any(parts, |context, part| context.contains(part, value)),
            (Form::Interval, View::Int(number)) => {
                let (low, high) = bounds(parts);
                Ok(low <= number && number <= high)
            }
            (Form::Nat, View::Int(number)) => Ok(number >= 0),
            (Form::Int | Form::Real, View::Int(_)) | (Form::Strings, View::String(_)) => Ok(true),
            (Form::VariableNames, View::String(name)) => {
                Ok(value.is_unasked() || self.host.variable(name).is_some())
            }
            (Form::PowerSet, _) if value.kind() == Kind::Set => self.is_subset(value, parts[0]),
            (Form::SubsetsOfSize, _) if value.kind() == Kind::Set => {
                let members = self.set(value)?;
                Ok(members.len() == subset_size(parts) && self.contains_all(parts[0], &members)?)
            }
            (Form::Sequences | Form::FunctionSet | Form::Product | Form::Permutations, _)
                if value.kind() == Kind::Function =>
            {
                let function = self.function(value)?;
                self.contains_function(form, parts, function)
            }
            _ if value.is_untyped_model_value() || size_of_set(set) == Size::Exactly(0) => {
                Ok(false)
            }
            _ => Err(Error::of_decimal(value).unwrap_or_else(|| wrong_kind_of_member(set, value))),
        }
    }

    fn contains_function(
        &mut self,
        form: Form,
        parts: &[Value],
        function: Function,
    ) -> Result<bool> {
        let values = function.values();
        if form == Form::Sequences {
            return Ok(function.as_sequence().is_some() && self.contains_all(parts[0], values)?);
        }
        if form == Form::Product {
            let factors = parts[0].as_function().expect("a product holds a function");
            return Ok(function.has_same_domain_as(factors)?
                && self.all_pairs(factors.values(), values, Self::contains)?);
        }
        let domain = self.domain(function.value())?;
        if !self.equal(domain, parts[0])? {
            return Ok(false);
        }
        if form == Form::FunctionSet {
            return self.contains_all(parts[1], values);
        }
        Ok(self.contains_all(parts[0], values)? && self.set_of(values)?.len() == values.len())
    }

    pub fn is_subset(&mut self, part: Value, whole: Value) -> Result<bool> {
        if whole.kind() != Kind::Set {
            return Err(Error::expected(Wanted::Set, whole));
        }
        if part.is_lazy() {
            self.check_stack()?;
        }
        match (part.view(), whole.view()) {
            _ if part == whole => Ok(true),
            (View::Set(part), _) => self.contains_all(whole, &part),
            _ if size_of_set(part) == Size::Exactly(0) => Ok(true),
            (
                View::Lazy(Form::Interval, ends),
                View::Lazy(Form::Interval | Form::Nat | Form::Int | Form::Real, _),
            ) => self.contains_all(whole, ends),
            (View::Lazy(Form::Nat, _), View::Lazy(Form::Int | Form::Real, _))
            | (View::Lazy(Form::Int, _), View::Lazy(Form::Real, _)) => Ok(true),
            (View::Lazy(form @ (Form::PowerSet | Form::Sequences), x), View::Lazy(other, y))
                if form == other =>
            {
                self.is_subset(x[0], y[0])
            }
            (View::Lazy(Form::SubsetsOfSize, x), View::Lazy(Form::PowerSet, y)) => {
                self.is_subset(x[0], y[0])
            }
            _ if equal(part, whole) == Ok(true) => Ok(true),
            (View::Lazy(Form::Difference | Form::Filter, parts), _)
                if size_of_set(part).bound().is_none()
                    && self
                        .attempt(|context| context.is_subset(parts[0], whole))?
                        .unwrap_or(false) =>
            {
                Ok(true)
            }
            _ => {
                let outside = |context: &mut Self, member| Ok(!context.contains(whole, member)?);
                Ok(self.find(part, outside)?.is_none())
            }
        }
    }

    #[inline]
    fn contains_all(&mut self, set: Value, values: &[Value]) -> Result<bool> {
        self.spend(values.len())?;
        Ok(!self.any(values, |context, value| Ok(!context.contains(set, value)?))?)
    }

    #[inline]
    pub(crate) fn any(
        &mut self,
        values: &[Value],
        mut test: impl FnMut(&mut Self, Value) -> Result<bool>,
    ) -> Result<bool> {
        Ok(Flow::until_stop(values, |&it| test(self, it).map(Flow::stop_if))? == Flow::Stop)
    }

    #[inline]
    fn all_pairs(
        &mut self,
        left: &[Value],
        right: &[Value],
        mut test: impl FnMut(&mut Self, Value, Value) -> Result<bool>,
    ) -> Result<bool> {
        let differ = |(&a, &b)| Ok(Flow::stop_if(!test(self, a, b)?));
        Ok(Flow::until_stop(left.iter().zip(right), differ)? == Flow::Next)
    }
}

#[cold]
fn wrong_kind_of_member(set: Value, value: Value) -> Error {
    let (shown, kind) = (Brief(value), value.kind());
    Error::new(format!("cannot decide whether {shown}, {kind}, is in {}", Brief(set)))
        .help("the set's elements are of another kind, and TLA+ does not say whether they equal it")
}
