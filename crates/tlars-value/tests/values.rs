//! Values against a plain tree model of them.

use std::collections::{BTreeMap, BTreeSet};

use tlars_value::{Decoder, Encoder, Heap, Store, Value, compare, equal};

/// A value as mathematics has it. Its derived equality is the oracle.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Int(i64),
    Text(String),
    Set(BTreeSet<Tree>),
    Function(BTreeMap<Tree, Tree>),
}

/// Values of one shape are always comparable.
enum Shape {
    Int,
    Text,
    Set(Box<Shape>),
    Function(Box<Shape>, Box<Shape>),
}

fn shape(random: &mut fastrand::Rng, depth: u32) -> Shape {
    match random.u8(..if depth == 0 { 2 } else { 5 }) {
        0 => Shape::Int,
        1 => Shape::Text,
        2 => Shape::Set(Box::new(shape(random, depth - 1))),
        _ => {
            Shape::Function(Box::new(shape(random, depth - 1)), Box::new(shape(random, depth - 1)))
        }
    }
}

fn tree(random: &mut fastrand::Rng, shape: &Shape) -> Tree {
    let size = if random.u8(..30) == 0 { 20 } else { random.usize(..4) };
    match shape {
        Shape::Int => {
            Tree::Int(random.choice([1, 2, 3, 1, 2, -1, i64::MAX, i64::MIN, 1 << 60]).unwrap())
        }
        Shape::Text => Tree::Text(random.choice(["a", "b", "\"\n"]).unwrap().to_owned()),
        Shape::Set(element) => Tree::Set((0..size).map(|_| tree(random, element)).collect()),
        Shape::Function(key, value) => {
            Tree::Function((0..size).map(|_| (tree(random, key), tree(random, value))).collect())
        }
    }
}

/// Builds the value in one of its many ways: in any order, with repeats, partly interned.
fn build(random: &mut fastrand::Rng, heap: &mut Heap, tree: &Tree) -> Value {
    let value = match tree {
        Tree::Int(number) => heap.int(*number),
        Tree::Text(text) => heap.store().string(text),
        Tree::Set(elements) => {
            let twice = elements.iter().chain(elements.first());
            let mut values: Vec<_> = twice.map(|element| build(random, heap, element)).collect();
            random.shuffle(&mut values);
            let (left, right) = values.split_at(random.usize(..=values.len()));
            let (left, right) = (heap.set(left).unwrap(), heap.set(right).unwrap());
            heap.union(left.as_set().unwrap(), right.as_set().unwrap()).unwrap()
        }
        Tree::Function(points) => {
            let mut built: Vec<_> = points
                .iter()
                .map(|(key, value)| (build(random, heap, key), build(random, heap, value)))
                .collect();
            if points.keys().cloned().eq((1..=points.len() as i64).map(Tree::Int)) && random.bool()
            {
                heap.tuple(&built.iter().map(|point| point.1).collect::<Vec<_>>())
            } else {
                random.shuffle(&mut built);
                heap.function(&built).unwrap()
            }
        }
    };
    if random.bool() { heap.intern(value) } else { value }
}

#[test]
fn equal_values_are_one_word_and_unequal_ones_are_ordered() {
    let store = Store::new();
    let mut heaps = [Heap::new(store.clone()), Heap::new(store)];
    let mut equal_pairs = 0;
    for seed in 0..3_000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let shape = shape(&mut random, 3);
        let first = tree(&mut random, &shape);
        let second = if random.bool() { first.clone() } else { tree(&mut random, &shape) };
        let (a, b) =
            (build(&mut random, &mut heaps[0], &first), build(&mut random, &mut heaps[1], &second));
        assert_eq!(equal(a, b), Ok(first == second), "seed {seed}: {a} and {b}");
        assert_eq!(compare(a, b).unwrap(), compare(b, a).unwrap().reverse(), "seed {seed}");
        assert_eq!(heaps[0].intern(a) == heaps[1].intern(b), first == second, "seed {seed}");
        equal_pairs += usize::from(first == second);
        #[allow(unsafe_code)]
        // SAFETY: the next round makes values of its own.
        heaps.iter_mut().for_each(|heap| unsafe { heap.reset() });
    }
    assert!((1_000..2_900).contains(&equal_pairs));
}

#[test]
fn values_survive_encoding_into_another_store() {
    let mut random = fastrand::Rng::with_seed(1);
    let trees: Vec<_> = (0..500)
        .map(|_| {
            let shape = shape(&mut random, 3);
            tree(&mut random, &shape)
        })
        .collect();
    let (mut source, mut target) = (Heap::new(Store::new()), Heap::new(Store::new()));
    // The other store ranks its strings the other way round.
    for text in ["\"\n", "b", "a"] {
        target.store().string(text);
    }
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes);
    for tree in &trees {
        let value = build(&mut random, &mut source, tree);
        encoder.value(source.intern(value)).unwrap();
    }
    let mut decoder = Decoder::new(&bytes[..], &mut target);
    let decoded: Vec<_> = trees.iter().map(|_| decoder.value().unwrap()).collect();
    for (tree, decoded) in trees.iter().zip(decoded) {
        let expected = build(&mut random, &mut target, tree);
        assert_eq!(decoded, target.intern(expected));
    }
}

#[test]
fn an_encoder_with_little_memory_forgets_what_is_cheap_to_repeat() {
    let mut heap = Heap::new(Store::new());
    let mut tuple = |items: &[Value]| {
        let start = heap.begin();
        items.iter().for_each(|&item| heap.push(item));
        let value = heap.finish_tuple(start);
        heap.intern(value)
    };
    let large = tuple(&(0..20_000).map(Value::int).collect::<Vec<_>>());
    let shared = (0..60).fold(Value::TRUE, |inner, _| tuple(&[inner, inner]));
    let mut values: Vec<_> =
        (0..10_000).map(|it| tuple(&[Value::int(it), large, shared])).collect();
    values.extend_from_within(..);
    (0..10_000).for_each(|_| values.push(tuple(&[values[values.len() - 1]])));
    let deep = values[values.len() - 2000];
    let encode = |memory, values: &[Value]| {
        let mut bytes = Vec::new();
        let mut encoder = Encoder::within(memory, &mut bytes);
        values.iter().for_each(|&value| encoder.value(value).unwrap());
        bytes
    };
    let (full, forgetful) = (encode(usize::MAX, &values), encode(0, &values));
    assert!((full.len() + 1..2 * full.len()).contains(&forgetful.len()));
    assert!(encode(0, &[&values[..], &[deep]].concat()).len() < forgetful.len() + 500);
    let mut decoder = Decoder::new(&forgetful[..], &mut heap);
    assert!(values.iter().all(|&value| decoder.value().unwrap() == value));
}

#[test]
fn values_order_and_print_as_in_tlc() {
    let mut heap = Heap::new(Store::new());
    let [z, a] = ["z", "a"].map(|text| heap.store().string(text));
    let nil = heap.store().model_value("nil");
    assert_eq!(heap.set(&[a, z, nil]).unwrap().to_string(), r#"{nil, "z", "a"}"#);

    let [one, two, nine] = [1, 2, 9].map(Value::int);
    let sets = [heap.set(&[one, two]).unwrap(), heap.set(&[nine]).unwrap()];
    assert_eq!(heap.set(&sets).unwrap().to_string(), "{{9}, {1, 2}}");
    assert_eq!(heap.function(&[(a, one), (z, two)]).unwrap().to_string(), "[z |-> 2, a |-> 1]");
    assert_eq!(heap.function(&[(two, a), (one, z)]).unwrap().to_string(), r#"<<"z", "a">>"#);
    assert_eq!(
        heap.function(&[(nine, one), (two, one)]).unwrap().to_string(),
        "(2 :> 1 @@ 9 :> 1)"
    );
}

#[test]
fn text_seen_after_ranks_are_closed_orders_alphabetically() {
    let store = Store::new();
    let early = store.string("zz");
    store.close_ranks();
    let [b, a] = ["b", "a"].map(|text| store.string(text));
    assert_eq!(
        Heap::new(store.clone()).set(&[b, a, early]).unwrap().to_string(),
        r#"{"zz", "a", "b"}"#
    );
}

#[test]
fn interned_values_of_different_kinds_are_still_incomparable() {
    let mut heap = Heap::new(Store::new());
    let (number, text) = (Value::int(1), heap.store().string("a"));
    let [numbers, texts] = [number, text].map(|element| {
        let set = heap.sorted_set(&[element]);
        heap.intern(set)
    });
    assert!(equal(numbers, texts).is_err());
    assert!(numbers.as_set().unwrap().contains(text).is_err());
    let [t1, t2, s1, plain] =
        ["t_1", "t_2", "s_1", "plain"].map(|name| heap.store().model_value(name));
    assert_eq!(
        (equal(t1, t2), equal(t1, plain), equal(plain, number)),
        (Ok(false), Ok(false), Ok(false))
    );
    assert!(equal(t1, s1).is_err() && equal(t1, number).is_err());
}

#[test]
fn a_value_is_one_word() {
    assert_eq!(size_of::<Value>(), 8);
}
