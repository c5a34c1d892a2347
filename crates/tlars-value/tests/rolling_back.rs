//! A store after it has freed its later values.

#![allow(unsafe_code)]

use std::sync::atomic::Ordering::Relaxed;

use tlars_value::{Form, Heap, Store, Value, compare};

/// `{<<n>> : n \in numbers}`.
fn singletons(heap: &mut Heap, numbers: impl IntoIterator<Item = i32>) -> Value {
    let members: Vec<_> = numbers.into_iter().map(|it| heap.tuple(&[Value::int(it)])).collect();
    let set = heap.set(&members).unwrap();
    heap.intern(set)
}

#[test]
fn kept_values_are_as_they_were() {
    let store = Store::new();
    let mut heap = Heap::new(store.clone());
    let (text, set) = (store.string("kept"), singletons(&mut heap, [0, 100_000]));
    let lazy = heap.lazy(Form::PowerSet, &[set]);
    let lazy = heap.intern(lazy);
    store.keep_present_values();
    let bytes = store.bytes();
    for _ in 0..3 {
        let mut heap = Heap::new(store.clone());
        assert_eq!((store.string("kept"), singletons(&mut heap, [0, 100_000])), (text, set));
        assert_eq!((set.note().unwrap().swap(7, Relaxed), lazy.known_contents()), (0, None));
        let mixed = singletons(&mut heap, [0, 5, 100_000]).as_set().unwrap();
        assert!(mixed.is_ranked() && mixed.is_sorted_by(|&a, &b| compare(a, b).unwrap().is_lt()));
        assert_eq!(set.as_set().unwrap().contains(mixed[1]), Ok(false));
        heap.remember_contents(lazy, mixed.value());
        // So many that the ranks are spread out again and again, and ranking ends.
        (1..9_000).for_each(|number| _ = singletons(&mut heap, [number]));
        assert!(!singletons(&mut heap, [-1]).as_set().unwrap().is_ranked());
        store.string("later");
        drop(heap);
        assert!(store.bytes() > bytes);
        // SAFETY: only the values made before are used again.
        unsafe { store.roll_back() };
        assert_eq!(store.bytes(), bytes);
    }
}

#[test]
#[should_panic = "a heap still holds values"]
fn nothing_is_freed_under_a_heap() {
    let store = Store::new();
    store.keep_present_values();
    let _heap = Heap::new(store.clone());
    // SAFETY: there are no values.
    unsafe { store.roll_back() };
}
