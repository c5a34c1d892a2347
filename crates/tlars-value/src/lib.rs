//! TLA+ values: one `Copy` word each, with TLC's order and notation.
//!
//! A compound value starts out in the scratch space of a worker's [`Heap`], where making it
//! costs a pointer bump. [`Heap::intern`] moves it to the [`Store`] that all workers share,
//! where equal values are one word.
//!
//! This crate is internal to tlars, and its API changes without notice.
//!
//! # How long a value lives
//!
//! Values carry no lifetime and no reference count, which is what makes them cheap, so the
//! compiler cannot check this rule: a value must not be read after its store is dropped, nor a
//! scratch value after its heap has [released](Heap::release) it. Debug builds overwrite
//! released scratch space, so that tests notice.

mod codec;
mod function;
mod heap;
mod memory;
mod order;
mod print;
mod set;
mod store;
mod symmetry;
mod table;
mod value;

pub use codec::{Decoder, Encoder};
pub use function::Function;
pub use heap::{Heap, Start};
pub use memory::Mark;
pub use order::{Incomparable, compare, equal};
pub use set::Set;
pub use store::Store;
pub use symmetry::{Canonicalizer, Group, GroupError, Permutation};
pub use value::{Form, Kind, MAX_ITEMS, Value, View};

/// Runs one level of a recursion into a value, on a new stack segment if the current one is nearly
/// full. A fold can nest a value millions of levels deep.
#[inline]
pub fn descend<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 8 << 20, level)
}
