//! Digests depend on what a value is, and on nothing else.

use std::collections::HashSet;

use tlars_value::{Digester, Heap, Store, Value};
use twox_hash::XxHash3_128;

fn digest(heap: &mut Heap, value: Value) -> u128 {
    Digester::default().of(heap.intern(value))
}

/// `[b |-> {a, "a"}, a |-> <<TRUE, -2^62>>]`, whose first `a` is a model value.
fn sample(heap: &mut Heap) -> Value {
    let [a, b] = ["a", "b"].map(|text| heap.store().string(text));
    let set = heap.set(&[heap.store().model_value("a"), a]).unwrap();
    let wide = heap.int(-1 << 62);
    let tuple = heap.tuple(&[Value::TRUE, wide]);
    let record = heap.function(&[(b, set), (a, tuple)]).unwrap();
    heap.intern(record)
}

#[test]
fn digests_are_those_that_checkpoints_hold() {
    let mut heap = Heap::new(Store::new());
    let (record, mut digester) = (sample(&mut heap), Digester::default());
    let found = [digester.of(Value::int(1)), digester.of(record), digester.of_part(2, record)];
    assert_eq!(
        found.map(|digest| format!("{digest:032x}")),
        [
            "4bf11acb9ef8ce739a0670b0dfa048f0",
            "567d8fa915b95b7e92fbf3b386006202",
            "1b49f1f41f895eb6ff7bd9ae6164ef16"
        ]
    );
}

#[test]
fn digests_are_as_the_format_defines_them() {
    let hash = |parts: &[&[u8]]| XxHash3_128::oneshot(&parts.concat());
    let numbered = |kind, n: u64, sum: u128| hash(&[&[kind], &n.to_le_bytes(), &sum.to_le_bytes()]);
    let int = |number: i64| hash(&[&[1], &number.to_le_bytes()]);
    let point = |key: u128, value: u128| hash(&[&[6], &key.to_le_bytes(), &value.to_le_bytes()]);
    let (a, b) = (hash(&[&[2], b"a"]), hash(&[&[2], b"b"]));
    let set = numbered(4, 2, a.wrapping_add(hash(&[&[3], b"a"])));
    let points = point(int(1), hash(&[&[0, 1]])).wrapping_add(point(int(2), int(-1 << 62)));
    let record = numbered(5, 2, point(b, set).wrapping_add(point(a, numbered(5, 2, points))));
    let value = sample(&mut Heap::new(Store::new()));
    assert_eq!(Digester::default().of_part(2, value), numbered(7, 2, record));
}

#[test]
fn the_order_of_strings_makes_no_difference() {
    let digests = [["a", "b"], ["b", "a"]].map(|texts| {
        let mut heap = Heap::new(Store::new());
        let texts = texts.map(|text| heap.store().string(text));
        let set = heap.set(&texts).unwrap();
        [sample(&mut heap), set].map(|value| digest(&mut heap, value))
    });
    assert_eq!(digests[0], digests[1]);
}

#[test]
fn like_values_differ_in_each_half_of_their_digests() {
    let (mut heap, mut digester) = (Heap::new(Store::new()), Digester::default());
    let (mut values, mut halves) = (HashSet::new(), HashSet::new());
    for bits in 0..1 << 12 {
        let members: Vec<_> = (0..12).filter(|bit| bits >> bit & 1 == 1).map(Value::int).collect();
        let digits = [0, 3, 6, 9].map(|shift| Value::int(bits >> shift & 7));
        let sets = [&digits[..2], &digits[2..]].map(|pair| heap.set(pair).unwrap());
        let pairs = [&digits[..2], &digits[2..]].map(|pair| heap.tuple(pair));
        let made = [
            heap.set(&members).unwrap(),
            heap.tuple(&members),
            heap.tuple(&digits),
            heap.set(&sets).unwrap(),
            heap.set(&pairs).unwrap(),
            heap.function(&[(digits[0], digits[1]), (digits[2], digits[3])]).unwrap(),
        ];
        for value in made.map(|value| heap.intern(value)) {
            let digest = digester.of(value);
            values.insert(value);
            halves.extend([digest as u64, (digest >> 64) as u64]);
        }
    }
    assert_eq!(halves.len(), 2 * values.len());
}

#[test]
fn a_deep_value_that_shares_its_parts_has_a_digest() {
    let mut heap = Heap::new(Store::new());
    let value = (0..100_000).fold(Value::TRUE, |value, _| {
        let pair = heap.tuple(&[value, value]);
        heap.intern(pair)
    });
    assert_ne!(digest(&mut heap, value), 0);
}
