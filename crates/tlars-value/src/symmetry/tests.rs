use std::collections::{HashMap, HashSet};

use fastrand::Rng;

use super::group::Elements;
use super::{Canonicalizer, Codes, Group, GroupError, Permutation};
use crate::{Form, Heap, Store, Value};

const VARIABLES: usize = 4;

struct Forms {
    canonicalizer: Canonicalizer,
    codes: Numbering,
}

#[derive(Default)]
struct Numbering {
    values: Vec<Value>,
    codes: HashMap<Value, u32>,
}

impl Forms {
    fn new(group: &Group) -> Self {
        Self { canonicalizer: Canonicalizer::new(group, VARIABLES), codes: Numbering::default() }
    }
}

impl Codes for Numbering {
    fn value(&self, _: usize, code: u32) -> Value {
        self.values[code as usize]
    }

    fn code(&mut self, _: usize, value: Value) -> u32 {
        *self.codes.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32 - 1
        })
    }
}

#[test]
fn forms_agree_with_brute_force_over_the_whole_group() {
    let mut world = World::new(7);
    let full = |sets: &[&[usize]]| sets.iter().map(|set| world.pick(set)).collect::<Vec<_>>();
    let generating_sets = [
        (full(&[&[0, 1, 2]]), vec![]),
        (full(&[&[0, 1, 2, 3, 4]]), vec![]),
        (full(&[&[0, 2, 4], &[1, 3], &[5, 6]]), vec![]),
        (full(&[&[0, 1, 2, 3], &[4, 5]]), vec![]),
        (vec![], vec![world.cycles(&[&[0, 1, 2, 3, 4]])]),
        (full(&[&[0, 1]]), vec![world.cycles(&[&[0, 2], &[1, 3], &[4, 5]])]),
    ];
    let rng = &mut Rng::with_seed(1);
    for (full, listed) in generating_sets {
        let mut generators: Vec<_> = listed.iter().cloned().map(Permutation::new).collect();
        generators.extend(full.iter().flat_map(|set| set.windows(2)).map(Permutation::swap));
        let mut canonicalizer = Forms::new(&Group::new(full, listed).unwrap());
        for _ in 0..60 {
            let state: Vec<_> = (0..rng.usize(1..3)).map(|_| world.random_variable(rng)).collect();
            let orbit = world.orbit(&state, &generators);
            let form = world.form(&mut canonicalizer, &state);
            assert!(orbit.contains(&form), "{form:?} is no image of {state:?}");
            for other in &orbit {
                assert_eq!(world.form(&mut canonicalizer, other), form, "{state:?}");
            }
        }
    }
}

#[test]
fn functions_from_a_set_to_itself_fall_into_the_known_number_of_classes() {
    let mut world = World::new(5);
    let mut canonicalizer = world.fully_symmetric();
    let forms = (0..5usize.pow(5)).map(|code| {
        let function = world.function(|point| code / 5usize.pow(point as u32) % 5);
        world.form(&mut canonicalizer, &[function])
    });
    assert_eq!(forms.collect::<HashSet<_>>().len(), 47);
}

#[test]
fn graphs_fall_into_the_known_number_of_classes() {
    let mut world = World::new(5);
    let mut canonicalizer = world.fully_symmetric();
    let forms = (0..1 << 10).map(|code: u32| {
        let graph = world.graph(|a, b| code >> (b * (b - 1) / 2 + a) & 1 == 1);
        world.form(&mut canonicalizer, &[graph])
    });
    assert_eq!(forms.collect::<HashSet<_>>().len(), 34);
}

#[test]
fn permutations_with_many_cycles_do_not_take_factorial_time() {
    let mut world = World::new(36);
    let cycle_types: [&[usize]; 5] =
        [&[2; 18], &[3; 12], &[36], &[1, 2, 3, 4, 5, 6, 7, 8], &[2, 2, 2, 3, 3, 4, 4, 4, 6, 6]];
    let states = cycle_types.map(|lengths| {
        let mut next = Vec::new();
        for &length in lengths {
            let start = next.len();
            next.extend((1..=length).map(|step| start + step % length));
        }
        world.function(|point| next[point])
    });
    world.assert_distinct_orbits(&states);
}

#[test]
fn regular_graphs_that_refinement_cannot_tell_apart_get_different_forms() {
    // The rook's graph and Shrikhande's are strongly regular with the same parameters.
    let rook = |a: usize, b: usize| a / 4 == b / 4 || a % 4 == b % 4;
    let shrikhande = |a: usize, b: usize| {
        let offset = ((4 + a / 4 - b / 4) % 4, (4 + a % 4 - b % 4) % 4);
        matches!(offset, (0, 1 | 3) | (1 | 3, 0) | (1, 1) | (3, 3))
    };
    let mut world = World::new(32);
    let mut states = Vec::new();
    for rooks in 0..3 {
        let within =
            |a, b| if a / 16 < rooks { rook(a % 16, b % 16) } else { shrikhande(a % 16, b % 16) };
        states.push(world.graph(|a, b| a / 16 == b / 16 && within(a, b)));
    }
    states.push(world.graph(|a, b| (a ^ b).is_power_of_two()));
    states.push(world.graph(|a, b| a / 4 == b / 4));
    world.assert_distinct_orbits(&states);
}

#[test]
fn more_points_than_fit_in_a_cache_key_are_handled() {
    let mut world = World::new(70);
    let states = [3, 4].map(|modulus| world.function(|point| point % modulus));
    world.assert_distinct_orbits(&states);
}

#[test]
fn the_form_does_not_depend_on_the_store_or_on_what_came_before() {
    let forms = |earlier_work: u64| {
        let mut world = World::new(6);
        let mut canonicalizer = world.fully_symmetric();
        let mut form = |seed| {
            let state = [world.random_variable(&mut Rng::with_seed(seed))];
            world.form(&mut canonicalizer, &state)[0].to_string()
        };
        (0..earlier_work).rev().for_each(|seed| drop(form(seed)));
        (0..100).map(form).collect::<Vec<_>>()
    };
    assert_eq!(forms(0), forms(200));
}

#[test]
fn forms_stay_as_existing_checkpoints_have_them() {
    let mut world = World::new(7);
    let mut canonicalizer = world.fully_symmetric();
    let forms = [[0, 0, 1, 2, 3, 3, 6], [1, 0, 3, 4, 5, 6, 2]].map(|images| {
        let function = world.function(|point| images[point]);
        let form = world.form(&mut canonicalizer, &[function])[0].as_function().unwrap();
        form.values().iter().map(Value::to_string).collect::<String>()
    });
    assert_eq!(forms, ["p1p4p6p6p4p5p0", "p1p0p4p2p5p6p3"]);
}

#[test]
fn a_set_whose_image_tlc_could_not_sort_still_has_a_form() {
    let mut world = World::new(2);
    let (a, b) = (world.names[0], world.names[1]);
    let first = world.heap.function(&[(a, Value::int(1)), (b, Value::TRUE)]).unwrap();
    let second = world.heap.function(&[(a, Value::int(2)), (b, Value::int(2))]).unwrap();
    let set = world.heap.set(&[first, second]).unwrap();
    let set = world.heap.intern(set);
    world.assert_distinct_orbits(&[set]);
}

#[test]
fn a_permutation_reaches_keys_elements_and_lazy_values() {
    let mut world = World::new(3);
    let swap = Permutation::swap(&world.pick(&[0, 2]));
    let set = world.heap.set(&world.pick(&[0, 1])).unwrap();
    let subsets = world.heap.lazy(Form::PowerSet, &[set]);
    let points = [(world.names[0], set), (world.names[1], subsets)];
    let function = world.heap.function(&points).unwrap();
    let image = swap.apply(&mut world.heap, function);
    assert_eq!(image.to_string(), "(p1 :> SUBSET {p1, p2} @@ p2 :> {p1, p2})");
}

#[test]
fn products_of_symmetric_groups_are_recognised_however_they_are_written() {
    let world = World::new(20);
    let all: Vec<_> = (0..20).collect();
    let orbit_sizes = |full, listed| {
        let group = Group::new(full, listed).unwrap();
        let sizes = group.orbits.iter().map(|orbit| orbit.len()).collect::<Vec<_>>();
        matches!(group.elements, Elements::All).then_some(sizes)
    };
    let overlapping = vec![world.pick(&[0, 1]), world.pick(&[1, 2]), world.pick(&[5])];
    assert_eq!(orbit_sizes(overlapping, vec![]), Some(vec![3]));
    let rotation = || world.cycles(&[&all]);
    assert_eq!(orbit_sizes(vec![world.pick(&all)], vec![rotation()]), Some(vec![20]));
    assert_eq!(orbit_sizes(vec![], vec![rotation(), world.cycles(&[&[3, 4]])]), Some(vec![20]));
    let without_swaps = vec![world.cycles(&[&[0, 1, 2, 3]]), world.cycles(&[&[0, 1, 2]])];
    assert_eq!(orbit_sizes(vec![], without_swaps), Some(vec![4]));
    assert_eq!(orbit_sizes(vec![], vec![rotation()]), None);
    assert_eq!(orbit_sizes(vec![], vec![world.cycles(&[&[0]])]), Some(vec![]));
}

#[test]
fn what_is_not_a_manageable_group_of_model_values_is_refused() {
    let world = World::new(9);
    let refusal = |full, listed| Group::new(full, listed).err().unwrap();
    let (a, b, one) = (world.names[0], world.names[1], Value::int(1));
    assert_eq!(refusal(vec![vec![a, one]], vec![]), GroupError::NotAModelValue(one));
    let merging = vec![vec![(a, a)], vec![(a, b), (b, b)]];
    assert_eq!(refusal(vec![], merging), GroupError::NotAPermutation { index: 1 });
    let even = vec![world.cycles(&[&[0, 1, 2]]), world.cycles(&[&[0, 1, 2, 3, 4, 5, 6, 7, 8]])];
    assert_eq!(refusal(vec![], even), GroupError::TooLarge { limit: 100_000 });
}

struct World {
    heap: Heap,
    names: Vec<Value>,
}

impl World {
    fn new(points: usize) -> Self {
        let store = Store::new();
        let names = (0..points).map(|index| store.model_value(&format!("p{index}"))).collect();
        Self { heap: Heap::new(store), names }
    }

    fn fully_symmetric(&self) -> Forms {
        Forms::new(&Group::new(vec![self.names.clone()], vec![]).unwrap())
    }

    fn pick(&self, indices: &[usize]) -> Vec<Value> {
        indices.iter().map(|&index| self.names[index]).collect()
    }

    fn cycles(&self, cycles: &[&[usize]]) -> Vec<(Value, Value)> {
        let moves = |cycle: &&[usize]| {
            self.pick(cycle).into_iter().zip(self.pick(cycle).into_iter().cycle().skip(1))
        };
        cycles.iter().flat_map(moves).collect()
    }

    fn form(&mut self, canonicalizer: &mut Forms, state: &[Value]) -> Vec<Value> {
        let Forms { canonicalizer, codes } = canonicalizer;
        let mut padded = state.to_vec();
        padded.resize(VARIABLES, Value::FALSE);
        let padded: Vec<_> = padded.into_iter().map(|value| codes.code(0, value)).collect();
        let form = canonicalizer.canonicalize(&mut self.heap, codes, &padded);
        form[..state.len()].iter().map(|&code| codes.value(0, code)).collect()
    }

    fn orbit(&mut self, state: &[Value], generators: &[Permutation]) -> HashSet<Vec<Value>> {
        let mut orbit = HashSet::new();
        let mut pending = vec![state.to_vec()];
        while let Some(state) = pending.pop() {
            if orbit.insert(state.clone()) {
                pending.extend(generators.iter().map(|generator| {
                    state.iter().map(|&value| generator.apply(&mut self.heap, value)).collect()
                }));
            }
        }
        orbit
    }

    /// Each value has its own form, which it shares with some random images of it.
    fn assert_distinct_orbits(&mut self, values: &[Value]) {
        let mut canonicalizer = self.fully_symmetric();
        let mut rng = Rng::with_seed(2);
        let mut forms = HashSet::new();
        for &value in values {
            let form = self.form(&mut canonicalizer, &[value]);
            let mut images = self.names.clone();
            for _ in 0..3 {
                rng.shuffle(&mut images);
                let moves = self.names.iter().copied().zip(images.iter().copied()).collect();
                let image = Permutation::new(moves).apply(&mut self.heap, value);
                assert_eq!(self.form(&mut canonicalizer, &[image]), form, "{value}");
            }
            assert!(forms.insert(form), "{value}");
        }
    }

    fn function(&mut self, mut image: impl FnMut(usize) -> usize) -> Value {
        let point = |(index, &name)| (name, self.names[image(index)]);
        let points: Vec<_> = self.names.iter().enumerate().map(point).collect();
        let function = self.heap.function(&points).unwrap();
        self.heap.intern(function)
    }

    /// The set of edges, each a set of two points. `joins` is given the lesser first.
    fn graph(&mut self, mut joins: impl FnMut(usize, usize) -> bool) -> Value {
        let pairs = (0..self.names.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let edge = |(a, b): (usize, usize)| self.heap.sorted_set(&[self.names[a], self.names[b]]);
        let edges: Vec<_> = pairs.filter(|&(a, b)| joins(a, b)).map(edge).collect();
        let graph = self.heap.set(&edges).unwrap();
        self.heap.intern(graph)
    }

    /// Favours the regular values, whose points have equal signatures.
    fn random_variable(&mut self, rng: &mut Rng) -> Value {
        let mut order: Vec<_> = (0..self.names.len()).collect();
        let shuffled = rng.usize(4..=order.len());
        rng.shuffle(&mut order[..shuffled]);
        let value = match rng.u8(..6) {
            0 | 1 => self.function(|point| order[point]),
            2 => self.graph(|a, b| order[a] == b || order[b] == a),
            _ => {
                let kinds: Vec<_> = (0..rng.usize(1..4)).map(|_| rng.u8(..4)).collect();
                self.random_value(rng, &kinds)
            }
        };
        self.heap.intern(value)
    }

    /// `kinds` says what is at each level, so that the elements of a set are comparable.
    fn random_value(&mut self, rng: &mut Rng, kinds: &[u8]) -> Value {
        let Some((&kind, inner)) = kinds.split_first() else {
            return match rng.u8(..5) {
                0 => Value::int(rng.i32(0..2)),
                _ => self.names[rng.usize(..self.names.len())],
            };
        };
        let count = if kind == 0 { rng.usize(..4) } else { 2 };
        let items: Vec<_> = (0..count).map(|_| self.random_value(rng, inner)).collect();
        let keys = match kind {
            0 => return self.heap.set(&items).unwrap(),
            1 => return self.heap.tuple(&items),
            2 => ["from", "to"].map(|field| self.heap.store().string(field)),
            _ => [(); 2].map(|()| self.random_value(rng, &[1])),
        };
        self.heap.function(&keys.into_iter().zip(items).collect::<Vec<_>>()).unwrap()
    }
}
