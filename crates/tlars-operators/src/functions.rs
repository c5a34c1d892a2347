//! Applying and updating functions, tuples and records.

use crate::{Brief, Context, Error, Evaluator, Misuse, Result, Wanted};
use tlars_value::{Form, Function, Value, View, equal};

/// A longer circle of functions ends as a recursion that is too deep.
const LONGEST_CIRCLE: usize = 64;

impl<E: Evaluator> Context<E> {
    #[inline(always)]
    pub fn apply(&mut self, function: Value, key: Value) -> Result<Value> {
        if let Some(listed) = function.as_function()
            && let Some(value) = listed.get_quickly(key)
        {
            return Ok(value);
        }
        self.apply_slowly(function, key)
    }

    #[inline(never)]
    fn apply_slowly(&mut self, function: Value, key: Value) -> Result<Value> {
        if let Some(Ok(Some(value))) = function.as_function().map(|listed| listed.get(key)) {
            return Ok(value);
        }
        let key = self.element(key)?;
        match function.known_contents().unwrap_or(function).view() {
            View::Function(listed) => match listed.get(key) {
                Ok(Some(value)) => Ok(value),
                _ => Err(Error::of_decimal(key).unwrap_or_else(|| not_in_domain(listed, key))),
            },
            View::Lazy(Form::Function, parts) => {
                self.require_in_domain(parts[0], key)?;
                self.run_closure(parts, key)
            }
            View::Lazy(Form::Patched, &[_, point, value]) if self.equal(key, point)? => Ok(value),
            View::Lazy(Form::Patched, parts) => {
                self.check_depth()?;
                self.apply(parts[0], key)
            }
            View::Lazy(Form::Environment, _) => self.variable(key),
            View::Lazy(Form::Merged, &[first, second]) => {
                self.check_depth()?;
                let domain = self.domain(first)?;
                let function = if self.contains(domain, key)? { first } else { second };
                self.apply(function, key)
            }
            _ if key.as_str().is_some() => Err(Error::expected(Wanted::Record, function)),
            _ => Err(Error::expected(Wanted::Function, function)),
        }
    }

    /// The parts of a tuple that a pattern of `length` names takes apart.
    #[inline]
    pub fn components(&mut self, tuple: Value, length: usize) -> Result<&'static [Value]> {
        let components = self.sequence(tuple)?;
        if components.len() == length {
            return Ok(components);
        }
        Err(Error::new(format!("{} does not fit a pattern of {length} names", Brief(tuple))))
    }

    pub fn require_in_domain(&mut self, domain: Value, key: Value) -> Result<()> {
        if self.contains(domain, key)? {
            return Ok(());
        }
        let message = format!("{} is not in the function's domain, {}", Brief(key), Brief(domain));
        Err(self
            .namesake_hint(domain, key)
            .into_iter()
            .fold(Misuse::OutsideDomain.error(message), Error::help))
    }

    /// What to do if `key` is a string and `domain` has the model value of that name, or the
    /// other way round.
    #[cold]
    pub fn namesake_hint(&self, domain: Value, key: Value) -> Option<String> {
        namesake_hint(domain.as_set()?.elements(), key)
    }

    pub fn domain(&mut self, function: Value) -> Result<Value> {
        match function.view() {
            View::Function(listed) => Ok(self.heap.domain(listed)),
            View::Lazy(Form::Function, parts) => Ok(parts[0]),
            View::Lazy(Form::Patched, parts) => {
                self.check_stack().and_then(|()| self.domain(parts[0]))
            }
            View::Lazy(Form::Environment, _) => Ok(self.heap.lazy(Form::VariableNames, &[])),
            View::Lazy(Form::Merged, &[first, second]) => {
                self.check_stack()?;
                let (first, second) = (self.domain(first)?, self.domain(second)?);
                self.union(first, second)
            }
            _ => Err(Error::expected(Wanted::Function, function)),
        }
    }

    /// The points of a lazy function, listed by `list`. It stays lazy if that fails, or if it is
    /// being listed already: its points may then depend on one another, one at a time.
    pub fn list_unless_circular(
        &mut self,
        function: Value,
        list: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        let mut recent = self.being_listed.iter().rev().take(LONGEST_CIRCLE);
        if recent.any(|&other| equal(other, function) == Ok(true)) {
            return Ok(function);
        }
        self.being_listed.push(function);
        let listed = self.attempt(list);
        self.being_listed.pop();
        Ok(listed?.unwrap_or(function))
    }

    /// `[function EXCEPT ![key] = change(@)]`. There is none if the key is outside the domain.
    #[inline(always)]
    pub fn update(
        &mut self,
        function: Value,
        key: Value,
        change: impl FnOnce(&mut Self, Value) -> Result<Value>,
    ) -> Result<Option<Value>> {
        let key = self.element(key)?;
        let Some(listed) = function.as_function() else {
            let domain = self.domain(function)?;
            if !self.contains(domain, key)? {
                return Ok(None);
            }
            let old = self.apply(function, key)?;
            let new = change(self, old)?;
            return Ok(Some(self.heap.lazy(Form::Patched, &[function, key, new])));
        };
        let Some(position) = listed.position(key)? else { return Ok(None) };
        let new = change(self, listed.values()[position])?;
        Ok(Some(self.heap.replace(listed, position, new)))
    }
}

#[cold]
fn not_in_domain(function: Function, key: Value) -> Error {
    let (whole, shown) = (Brief(function.value()), Brief(key));
    match (function.explicit_domain(), key.as_str()) {
        (None, _) => Misuse::OutsideDomain
            .error(format!("{shown} is not an index of the sequence {whole}"))
            .help(format!("its indices are 1..{}", function.len())),
        (Some(fields), Some(name)) if function.is_record() => {
            let error =
                Misuse::OutsideDomain.error(format!("the record {whole} has no field {name}"));
            match tlars_syntax::nearest(name, fields.iter().filter_map(|field| field.as_str())) {
                Some(field) => error.help(format!("did you mean {field}?")),
                None => error,
            }
        }
        (Some(keys), _) => {
            Misuse::OutsideDomain.error(format!("{shown} is not in the domain of {whole}")).help(
                namesake_hint(keys.elements(), key)
                    .unwrap_or_else(|| format!("the domain is {}", Brief(keys.value()))),
            )
        }
    }
}

fn namesake_hint(keys: &[Value], key: Value) -> Option<String> {
    keys.iter().find_map(|other| match (key.view(), other.view()) {
        (View::String(name), View::ModelValue(twin)) if name == twin => Some(format!(
            "the domain has the model value {name}, which is not the string {name:?}; to name it, \
             declare `CONSTANT {name}` and put `{name} = {name}` in the .cfg"
        )),
        (View::ModelValue(name), View::String(twin)) if name == twin => Some(format!(
            "the domain has the string {name:?}, which is not the model value {name}; use the \
             string in the .cfg too"
        )),
        _ => None,
    })
}
