//! Checks of the stack within deeply nested expressions.
//!
//! Calls check the stack, but an expression can be many thousands of closures deep without one.
//! Few are, so only closures far above the last check get another.

use tlars_syntax::with_stack;

use super::run;
use crate::runtime::CompiledFn;

/// So many closures fit in the room that a check of the stack leaves, even unoptimised.
const MOST_UNCHECKED: u32 = 100;

#[derive(Clone)]
pub(super) struct Nested {
    pub(super) run: CompiledFn,
    /// The most closures that it enters, itself included, without a check of the stack.
    pub(super) unchecked: u32,
}

impl Nested {
    pub(super) fn new(closure: CompiledFn, unchecked_below: u32) -> Self {
        if unchecked_below < MOST_UNCHECKED {
            return Self { run: closure, unchecked: unchecked_below + 1 };
        }
        let deep = Deep(Some(closure));
        let checked = run(move |machine| {
            machine.check_depth()?;
            deep.closure()(machine)
        });
        Self { run: checked, unchecked: 0 }
    }
}

/// Freeing a closure recurses as deeply as running it.
struct Deep(Option<CompiledFn>);

impl Deep {
    fn closure(&self) -> &CompiledFn {
        self.0.as_ref().expect("it is taken only when dropped")
    }
}

impl Drop for Deep {
    fn drop(&mut self) {
        with_stack(|| self.0 = None);
    }
}
