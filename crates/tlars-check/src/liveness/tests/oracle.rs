//! Holds the search to brute force on small random graphs and formulas.
//!
//! The oracle tries every set of edges as the cycle. The order within a cycle does not matter,
//! since every position in it sees the same future. It then walks backwards from the cycle,
//! collecting each pair of a state and the truth values of all subformulas there. So it is exact
//! for prefixes of any length.

use std::collections::HashSet;
use std::sync::atomic::AtomicBool;

use fastrand::Rng;

use super::super::{
    Evidence, Formula, Graph, Lasso, LoopBack, Prefixes, Prepared, Problem, Visit, check,
    has_fair_behavior,
};
use super::{always, eventually, labels, leads_to, not, strong, violation, weak};
use crate::Labels;
use Formula::{Always, And, Constant, Eventually, Not, Or, State, Step};

const PREDICATES: usize = 3;

#[test]
fn verdicts_agree_with_brute_force() {
    let mut violated = 0;
    let rounds = 1500;
    for seed in 0..rounds {
        let rng = &mut Rng::with_seed(seed);
        let toy = Toy::random(rng);
        let graph = toy.graph();
        let fairness: Vec<_> = (0..rng.usize(..4)).map(|_| random_condition(rng)).collect();
        let property = match rng.u8(..3) {
            0 => random_formula(rng, 4, random_atom),
            1 => random_formula(rng, 2, random_condition),
            _ => random_condition(rng),
        };

        let counterexample = And(vec![And(fairness.clone()), not(property.clone())]);
        let found = violation(&graph, fairness.clone(), vec![property]);
        assert_eq!(found.is_some(), toy.can_satisfy(&counterexample), "seed {seed}");
        if let Some(found) = found {
            assert!(toy.has_behavior(&found.lasso), "seed {seed}");
            violated += 1;
        } else {
            let expected = toy.can_satisfy(&And(fairness.clone()));
            let problem = Problem { fairness, ..Problem::default() };
            let exists = has_fair_behavior(&graph, &problem, &AtomicBool::new(false));
            assert_eq!(exists, Ok(expected), "seed {seed}");
        }
    }
    assert!((rounds / 4..rounds * 3 / 4).contains(&violated), "{violated} is lopsided");
}

#[test]
fn a_prefix_refutes_its_property_however_it_goes_on() {
    let mut refuted = 0;
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let (toy, property) = (Toy::random(rng), random_formula(rng, 3, random_atom));
        let problem = Problem {
            fairness: vec![Constant(false)],
            properties: vec![property.clone()],
            prefixes: Prefixes::AfterLassos,
            ..Problem::default()
        };
        let Some(found) = check(&toy.graph(), &problem, &AtomicBool::new(false)).unwrap() else {
            continue;
        };
        assert!(
            found.evidence == Evidence::Prefix && toy.has_behavior(&found.lasso),
            "seed {seed}"
        );
        refuted += 1;
        for _ in 0..8 {
            let mut visits = found.lasso.visits.clone();
            let start = visits.len();
            let mut label = || labels((0..PREDICATES).filter(|_| rng.bool()));
            visits.extend((0..3).map(|_| Visit {
                state: 0,
                state_labels: label(),
                step_labels: label(),
            }));
            let longer = Lasso { visits, ending: LoopBack::BackTo(start + rng.usize(..3)) };
            assert!(!property.holds_on(&longer), "seed {seed}");
        }
    }
    assert!(refuted > 200, "only {refuted}");
}

#[test]
fn a_state_counts_as_checked_only_on_a_fair_behavior() {
    let mut doubted_needlessly = 0;
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let mut toy = Toy::random(rng);
        toy.states.iter_mut().enumerate().for_each(|(state, it)| it.set(PREDICATES + state));
        let fairness: Vec<_> = (0..rng.usize(1..3)).map(|_| random_condition(rng)).collect();
        let problem = Problem { fairness, properties: vec![Constant(false)], ..Problem::default() };
        let unchecked = Prepared::new(&problem).unchecked(&toy.graph(), &AtomicBool::new(false));
        let unchecked: Vec<_> = unchecked.unwrap().iter().map(|it| it.state as usize).collect();
        for state in 0..toy.states.len() {
            let passes = eventually(State(PREDICATES + state));
            let is_passed = toy.can_satisfy(&And(vec![And(problem.fairness.clone()), passes]));
            assert!(is_passed || unchecked.contains(&state), "seed {seed}");
            doubted_needlessly += usize::from(is_passed && unchecked.contains(&state));
        }
    }
    assert!(doubted_needlessly < 20, "{doubted_needlessly}");
}

fn random_condition(rng: &mut Rng) -> Formula {
    let limit = |rng: &mut Rng| match (rng.bool(), random_atom(rng)) {
        (true, atom) => always(eventually(atom)),
        (false, atom) => eventually(always(atom)),
    };
    match rng.u8(..7) {
        0 => weak(rng.usize(..PREDICATES), rng.usize(..PREDICATES)),
        1 => strong(rng.usize(..PREDICATES), rng.usize(..PREDICATES)),
        2 => leads_to(random_atom(rng), random_atom(rng)),
        3 => Or(vec![limit(rng), limit(rng), limit(rng)]),
        4 => Or(vec![And(vec![limit(rng), limit(rng)]), And(vec![limit(rng), limit(rng)])]),
        5 => limit(rng),
        _ => random_formula(rng, 3, random_atom),
    }
}

fn random_formula(rng: &mut Rng, depth: u32, leaf: fn(&mut Rng) -> Formula) -> Formula {
    if depth == 0 {
        return leaf(rng);
    }
    let choice = rng.u8(..8);
    let mut part = || random_formula(rng, depth - 1, leaf);
    match choice {
        0 => not(part()),
        1 | 2 => always(part()),
        3 | 4 => eventually(part()),
        5 => And(vec![part(), part()]),
        6 => Or(vec![part(), part()]),
        _ => part(),
    }
}

fn random_atom(rng: &mut Rng) -> Formula {
    let atom = match rng.u8(..20) {
        0 => Constant(true),
        1..12 => State(rng.usize(..PREDICATES)),
        _ => Step(rng.usize(..PREDICATES)),
    };
    if rng.bool() { not(atom) } else { atom }
}

struct Toy {
    initial_states: u32,
    states: Vec<Labels>,
    /// Edge `i` is the stuttering loop of state `i`, and the others follow.
    edges: Vec<ToyEdge>,
}

struct ToyEdge {
    from: u32,
    to: u32,
    step: Labels,
}

impl Toy {
    fn random(rng: &mut Rng) -> Self {
        let count = rng.u32(2..=5);
        let initial_states = rng.u32(1..=2);
        let mut pairs: Vec<_> = (0..count).map(|state| (state, state)).collect();
        pairs.extend((initial_states..count).map(|state| (rng.u32(..state), state)));
        pairs.extend((0..rng.u32(..5)).map(|_| (rng.u32(..count), rng.u32(..count))));
        let mut label = || labels((0..PREDICATES).filter(|_| rng.bool()));
        let states = (0..count).map(|_| label()).collect();
        let edges = pairs.into_iter().map(|(from, to)| ToyEdge { from, to, step: label() });
        Self { initial_states, states, edges: edges.collect() }
    }

    fn graph(&self) -> Graph {
        let mut graph = Graph::new(self.initial_states);
        for (state, label) in (0..).zip(&self.states) {
            let leaving = self.edges.iter().filter(|edge| edge.from == state);
            let edges: Vec<_> = leaving.map(|e| (e.to, graph.step_label(&e.step))).collect();
            let label = graph.state_label(label);
            graph.push_numbered(graph.states(), label, edges[0].1, edges[1..].iter().copied());
        }
        graph
    }

    fn has_behavior(&self, lasso: &Lasso) -> bool {
        let targets = lasso.visits[1..].iter().chain(&lasso.cycle()[..1]);
        lasso.visits[0].state < self.initial_states
            && lasso.visits.iter().zip(targets).all(|(visit, next)| {
                let taken = (visit.state, next.state, &visit.step_labels);
                self.states[visit.state as usize] == visit.state_labels
                    && self.edges.iter().any(|edge| (edge.from, edge.to, &edge.step) == taken)
            })
    }

    fn can_satisfy(&self, formula: &Formula) -> bool {
        let mut pending = Vec::new();
        for subset in 1..1u32 << self.edges.len() {
            let chosen = self.edges.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1);
            let cycle: Vec<_> = chosen.map(|(_, edge)| edge).collect();
            if is_strongly_connected(&cycle) {
                let mut truths = Vec::new();
                self.evaluate(formula, &cycle, None, &mut truths);
                let at =
                    |position: usize| truths.iter().map(|all| all >> position & 1 == 1).collect();
                pending.extend(cycle.iter().enumerate().map(|(i, edge)| (edge.from, at(i))));
            }
        }
        let mut seen = HashSet::<(u32, Vec<bool>)>::new();
        while let Some((state, later)) = pending.pop() {
            if !seen.insert((state, Vec::clone(&later))) {
                continue;
            }
            if state < self.initial_states && later.last() == Some(&true) {
                return true;
            }
            for edge in self.edges.iter().filter(|edge| edge.to == state) {
                let mut truths = Vec::new();
                self.evaluate(formula, &[edge], Some(&later), &mut truths);
                pending.push((edge.from, truths.iter().map(|&truth| truth == 1).collect()));
            }
        }
        false
    }

    /// Appends to `out`, for each subformula in postfix order, the mask of the edges at which it
    /// holds. The edges are a cycle, or one edge after which the truth values are `later`.
    fn evaluate(
        &self,
        formula: &Formula,
        edges: &[&ToyEdge],
        later: Option<&[bool]>,
        out: &mut Vec<u32>,
    ) -> u32 {
        let all = (1 << edges.len()) - 1;
        let mask = |holds: &dyn Fn(&ToyEdge) -> bool| {
            edges.iter().rev().fold(0, |mask, edge| mask << 1 | u32::from(holds(edge)))
        };
        let mut part = |part| self.evaluate(part, edges, later, out);
        let truth = match formula {
            Constant(truth) => mask(&|_| *truth),
            State(index) => mask(&|edge| self.states[edge.from as usize].contains(*index)),
            Step(index) => mask(&|edge| edge.step.contains(*index)),
            Not(inner) => all & !part(inner),
            And(parts) => parts.iter().fold(all, |truth, next| truth & part(next)),
            Or(parts) => parts.iter().fold(0, |truth, next| truth | part(next)),
            Always(inner) => {
                all * u32::from(part(inner) == all && later.is_none_or(|l| l[out.len()]))
            }
            Eventually(inner) => {
                all * u32::from(part(inner) != 0 || later.is_some_and(|l| l[out.len()]))
            }
        };
        out.push(truth);
        truth
    }
}

fn is_strongly_connected(edges: &[&ToyEdge]) -> bool {
    let touched = edges.iter().fold(0u32, |states, edge| states | 1 << edge.from | 1 << edge.to);
    let closure = |ends: fn(&ToyEdge) -> (u32, u32)| {
        let mut reached = 1u32 << edges[0].from;
        for _ in 0..touched.count_ones() {
            for (from, to) in edges.iter().map(|edge| ends(edge)) {
                reached |= (reached >> from & 1) << to;
            }
        }
        reached
    };
    closure(|edge| (edge.from, edge.to)) == touched
        && closure(|edge| (edge.to, edge.from)) == touched
}
