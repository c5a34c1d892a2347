//! The interpreter's one shortcut: an argument is not evaluated again while nothing has changed.
//!
//! Without it, a recursion as plain as `Sum(S \ {CHOOSE s \in S : TRUE})` takes exponential time.

use std::cell::RefCell;
use std::rc::Rc;

use tlars_operators::Result;
use tlars_value::Value;

use crate::memory::Cx;

#[derive(Clone, Default)]
pub struct LastValue(Rc<RefCell<Option<(Occasion, Value)>>>);

/// The two states, and the count of the effects before.
type Occasion = ([Identity; 2], u64);

/// Equal for a state and its clones, and for no other.
#[derive(Clone, Default)]
pub(crate) struct Identity(Rc<()>);

impl PartialEq for Identity {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl LastValue {
    pub(crate) fn or_else<'m>(
        &self,
        cx: &mut Cx<'m>,
        states: [Identity; 2],
        evaluate: impl FnOnce(&mut Cx<'m>) -> Result<Value>,
    ) -> Result<Value> {
        let now = (states, cx.evaluator.effects);
        if let Some((_, value)) = self.0.borrow().as_ref().filter(|last| last.0 == now) {
            return Ok(*value);
        }
        let value = evaluate(cx)?;
        self.0.replace(Some((now, value)));
        Ok(value)
    }
}
