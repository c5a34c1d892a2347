//! Breaks the contract of `Heap::reset` on purpose, to show that a memory checker notices.

#![allow(unsafe_code)]

use tlars_value::{Heap, Store, Value};

fn main() {
    let mut heap = Heap::new(Store::new());
    let pair = heap.tuple(&[Value::TRUE, Value::FALSE]);
    // SAFETY: none, since the pair is read below.
    unsafe { heap.reset() };
    println!("{}", pair.is_permanent());
}
