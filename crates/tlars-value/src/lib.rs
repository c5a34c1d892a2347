//! TLA+ values: one `Copy` word each, with TLC's order and notation.
//!
//! A compound value starts out in the scratch space of a worker's [`Heap`], where making it
//! costs a pointer bump. [`Heap::intern`] moves it to the [`Store`] that all workers share,
//! where equal values are one word. Values of different stores compare without meaning.
//!
//! This crate is internal to tlars, and its API changes without notice.
//!
//! # How long a value lives
//!
//! Values carry no lifetime and no reference count, which is what makes them cheap. Instead, a
//! value stays good for ever unless `unsafe` code ends its life, in one of three ways:
//! [`Heap::release`] and [`Heap::reset`] free scratch values, [`Store::roll_back`] frees those made
//! after a certain time, and a [`Store::temporary`] frees all of its own.
//! Not even dropping the heap and the store does:
//!
//! ```
//! # #![forbid(unsafe_code)]
//! # use tlars_value::{Heap, Store, Value};
//! let mut heap = Heap::new(Store::new());
//! let pair = heap.tuple(&[Value::TRUE, Value::FALSE]).as_sequence().unwrap();
//! drop(heap);
//! assert!(pair == [Value::TRUE, Value::FALSE]);
//! ```
//!
//! Safe code can neither free a value nor forge one:
//!
//! ```compile_fail,E0133
//! tlars_value::Heap::new(tlars_value::Store::new()).reset();
//! ```
//! ```compile_fail,E0133
//! tlars_value::Heap::new(tlars_value::Store::new()).release(Default::default());
//! ```
//! ```compile_fail,E0133
//! tlars_value::Store::temporary();
//! ```
//! ```compile_fail,E0133
//! tlars_value::Store::new().roll_back();
//! ```
//! ```compile_fail,E0624
//! tlars_value::Value::from_bits(8);
//! ```
//!
//! Debug builds overwrite released scratch space. With the feature `poison`, each scratch value is
//! an allocation of its own that a release frees, so that valgrind sees any later use.

mod codec;
mod decimal;
mod digest;
mod function;
mod heap;
mod memory;
mod order;
mod print;
mod ranking;
mod set;
mod store;
mod symmetry;
mod table;
mod value;

pub use codec::{Decoder, Encoder};
pub use decimal::Decimal;
pub use digest::Digester;
pub use function::Function;
pub use heap::{Heap, Start};
pub use memory::{IS_POISONING, Mark};
pub use order::{Incomparable, compare, equal};
pub use print::{Notation, Prefix, Quoted};
pub use set::Set;
pub use store::Store;
pub use symmetry::{Canonicalizer, Codes, Group, GroupError, Permutation};
pub use value::{Form, Kind, MAX_ITEMS, Value, View};

/// Runs one level of a recursion into a value, on a new stack segment if the current one is nearly
/// full. A fold can nest a value millions of levels deep.
#[inline]
pub fn descend<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 8 << 20, level)
}
