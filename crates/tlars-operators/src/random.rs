//! Picking a member of a set at random, without listing a set that may be huge.

use tlars_value::{Form, Value, View};

use crate::size::bounds;
use crate::{Context, Evaluator, Result, Size, size_of_set};

impl<E: Evaluator> Context<E> {
    /// Each member is equally likely. There is none if the set is empty.
    pub fn random_member(&mut self, set: Value) -> Result<Option<Value>> {
        let (View::Lazy(form, parts), Size::Exactly(1..)) = (set.view(), size_of_set(set)) else {
            return self.random_element(set);
        };
        self.check_stack()?;
        let (domain, ranges) = match form {
            Form::Interval => {
                let (low, high) = bounds(parts);
                let number = self.host.random.i64(low..=high);
                return Ok(Some(self.heap.int(number)));
            }
            Form::PowerSet => {
                let mut chosen = self.set(parts[0])?.to_vec();
                chosen.retain(|_| self.host.random.bool());
                return Ok(Some(self.heap.sorted_set(&chosen)));
            }
            Form::FunctionSet => {
                let domain = self.set(parts[0])?;
                (domain, vec![parts[1]; domain.len()])
            }
            Form::Product => {
                let domain = self.domain(parts[0])?;
                (self.set(domain)?, self.function(parts[0])?.values().to_vec())
            }
            _ => return self.random_element(set),
        };
        let start = self.heap.begin();
        for range in ranges {
            let value = self.random_member(range)?.expect("the set is not empty");
            self.heap.push(value);
        }
        Ok(Some(self.heap.finish_function(start, domain)))
    }

    fn random_element(&mut self, set: Value) -> Result<Option<Value>> {
        let elements = self.set(set)?;
        Ok(self.host.random.choice(elements.elements()).copied())
    }
}
