//! Ranked values against scratch copies of them, which have no ranks.

use tlars_value::{Heap, Store, Value, compare};

#[test]
fn ranks_give_the_order_and_the_errors_of_the_values() {
    let store = Store::new();
    let (text, name) = (store.string("text"), store.model_value("name"));
    let (mut heap, mut random) = (Heap::new(store), fastrand::Rng::with_seed(1));
    let mut pairs = Vec::new();
    // Runs of ascending and descending neighbours use up the gaps between ranks.
    for number in 0..600 {
        let second = match number % 3 {
            0 => Value::int(number),
            1 => Value::int(-number),
            _ => random.choice([text, name, Value::TRUE]).unwrap(),
        };
        let pair = heap.tuple(&[Value::int(random.i32(..4).rem_euclid(4)), second]);
        let set = heap.set(&[pair]).unwrap();
        pairs.push((pair, heap.intern(set).as_set().unwrap()[0]));
    }
    let mut errors = 0;
    for &(a, ranked_a) in &pairs {
        for &(b, ranked_b) in &pairs {
            let order = compare(a, b).ok();
            assert_eq!(compare(ranked_a, ranked_b).ok(), order, "{a} and {b}");
            errors += usize::from(order.is_none());
        }
    }
    assert!(errors > 0);

    let mut ranked_sets = 0;
    for _ in 0..2000 {
        let members: Vec<_> = (0..4).map(|_| random.choice(&pairs).unwrap().0).collect();
        let Ok(set) = heap.set(&members) else { continue };
        let (plain, ranked) = (set.as_set().unwrap(), heap.intern(set).as_set().unwrap());
        ranked_sets += usize::from(ranked.is_ranked());
        let (pair, ranked_pair) = *random.choice(&pairs).unwrap();
        assert_eq!(ranked.contains(ranked_pair).ok(), plain.contains(pair).ok(), "{pair} in {set}");
        assert!(ranked.iter().all(|&member| ranked.contains(member) == Ok(true)));
    }
    assert!(ranked_sets > 100);
}

#[test]
fn an_untyped_model_value_does_not_make_its_neighbours_comparable() {
    let store = Store::new();
    let parts = [store.model_value("a_1"), store.model_value("plain"), Value::int(1)];
    let mut heap = Heap::new(store);
    let [typed, _, number] = parts.map(|part| {
        let tuple = heap.tuple(&[part]);
        let tuple = heap.intern(tuple);
        heap.rank(tuple);
        tuple
    });
    assert!(compare(typed, number).is_err());
}
