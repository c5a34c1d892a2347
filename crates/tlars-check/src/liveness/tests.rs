mod oracle;

use std::sync::atomic::AtomicBool;

use super::Formula::{self, And, Or, State, Step};
use super::{Error, Graph, LoopBack, Problem, Violation, check, has_fair_behavior};
use crate::Labels;

#[test]
fn without_fairness_a_behavior_can_stutter_at_once() {
    let graph = build(&[(&[], &[(1, &[0])]), (&[0], &[])]);
    let found = violation(&graph, vec![], vec![eventually(State(0))]).unwrap();
    assert_eq!(shape(&found), (vec![0], LoopBack::Stuttering));
}

#[test]
fn weak_fairness_ignores_an_action_that_is_enabled_only_now_and_then() {
    let properties = || vec![eventually(State(1))];
    let found = violation(&flicker(), vec![keeps_moving(), weak(0, 0)], properties()).unwrap();
    assert_eq!(shape(&found), (vec![0, 1], LoopBack::BackTo(0)));
    let is_enabled = found.lasso.cycle().iter().map(|visit| visit.state_labels.contains(0));
    assert_eq!(is_enabled.collect::<Vec<_>>(), [false, true]);
    assert_eq!(violation(&flicker(), vec![keeps_moving(), strong(0, 0)], properties()), None);
}

#[test]
fn fairness_is_judged_on_the_edges_of_the_cycle() {
    // Both edges of the two-state cycle exist twice, and only one of the four is the fair action.
    let graph = build(&[(&[0], &[(1, &[]), (1, &[0])]), (&[0], &[(0, &[]), (0, &[1])])]);
    let found = violation(&graph, vec![weak(0, 0)], vec![eventually(State(1))]).unwrap();
    assert_eq!(shape(&found), (vec![0, 1], LoopBack::BackTo(0)));
    assert!(found.lasso.visits[0].step_labels.contains(0));
}

#[test]
fn the_first_violated_property_is_reported() {
    let properties = vec![always(not(State(5))), eventually(State(1)), always(State(0))];
    assert_eq!(violation(&flicker(), vec![], properties).unwrap().property, 1);
}

#[test]
fn edges_to_states_not_yet_expanded_are_ignored() {
    let graph = build(&[(&[0], &[(1, &[0]), (7, &[0])]), (&[0], &[(2, &[0])])]);
    assert_eq!(violation(&graph, vec![weak(0, 0)], vec![eventually(State(1))]), None);
    assert_eq!(violation(&Graph::new(3), vec![], vec![eventually(State(1))]), None);
}

#[test]
fn fairness_that_cannot_be_met_is_noticed() {
    let exists = |fairness| {
        let problem = Problem { fairness, ..Problem::default() };
        has_fair_behavior(&flicker(), &problem, &AtomicBool::new(false)).unwrap()
    };
    assert!(exists(vec![strong(0, 0)]));
    assert!(!exists(vec![always(eventually(Step(0)))]));
}

#[test]
fn two_hundred_strong_fairness_conditions_need_no_tableau() {
    // Action i is enabled only in state i and leads to i + 1, so the last can never be taken.
    // Each round of refinement then rules out one more state.
    let mut graph = Graph::new(1);
    for state in 0..200 {
        let edges: [(u32, &[usize]); 2] = [(state + 1, &[state as usize]), (0, &[])];
        push(&mut graph, &[state as usize], &edges);
    }
    let fairness = |count| (0..count).map(|index| strong(index, index)).collect::<Vec<_>>();
    let never = || vec![Formula::Constant(false)];
    assert_eq!(violation(&graph, fairness(200), never()), None);
    let found = violation(&graph, fairness(199), never()).unwrap();
    assert_eq!(found.lasso.visits.len(), 200);

    let implication = |given, wanted| Or(vec![not(And(fairness(given))), And(fairness(wanted))]);
    assert_eq!(violation(&graph, vec![], vec![implication(199, 150)]), None);
    assert!(violation(&graph, vec![], vec![implication(150, 199)]).is_some());
}

#[test]
fn many_leads_to_formulas_are_fine_as_fairness_and_as_a_property() {
    let graph = ring(60, |state| vec![state as usize]);
    let chain = || (0..50).map(|index| leads_to(State(index), State(index + 1))).collect();
    assert_eq!(violation(&graph, chain(), vec![leads_to(State(0), State(50))]), None);
    assert_eq!(violation(&graph, vec![always(eventually(Step(0)))], vec![And(chain())]), None);
    let found = violation(&graph, chain(), vec![leads_to(State(0), State(51))]).unwrap();
    assert_eq!(shape(&found), ((0..=50).collect(), LoopBack::Stuttering));
}

#[test]
fn an_enormous_tableau_is_refused() {
    let graph = ring(2, |_| (0..80).collect());
    let stays = |index| always(State(index));
    let choices = (0..40).map(|index| Or(vec![stays(2 * index), stays(2 * index + 1)])).collect();
    let problem = Problem { properties: vec![not(And(choices))], ..Problem::default() };
    let outcome = check(&graph, &problem, &AtomicBool::new(false));
    assert_eq!(outcome, Err(Error::TooComplex { property: Some(0) }));
}

#[test]
fn a_cycle_through_a_million_states_is_found() {
    let graph = ring(1_000_000, |_| vec![0]);
    let found = violation(&graph, vec![weak(0, 0)], vec![eventually(State(1))]).unwrap();
    assert_eq!((found.lasso.visits.len(), found.lasso.ending), (1_000_000, LoopBack::BackTo(0)));
    assert_eq!(graph.size_in_bytes() / 1_000_000, 24);
}

#[test]
fn an_interrupt_ends_the_check() {
    let problem = Problem { properties: vec![eventually(State(1))], ..Problem::default() };
    assert_eq!(check(&flicker(), &problem, &AtomicBool::new(true)), Err(Error::Interrupted));
}

#[test]
fn a_saved_graph_is_restored_and_a_damaged_one_is_refused() {
    let mut bytes = Vec::new();
    flicker().save(&mut bytes).unwrap();
    let restored = Graph::restore(&mut &bytes[..]).unwrap();
    let verdict = |graph| violation(graph, vec![keeps_moving()], vec![eventually(State(1))]);
    assert_eq!(verdict(&restored).unwrap(), verdict(&flicker()).unwrap());

    assert!((0..bytes.len()).all(|length| Graph::restore(&mut &bytes[..length]).is_err()));
    let last_letter = bytes.len() - 8;
    bytes[last_letter] = 200;
    assert!(Graph::restore(&mut &bytes[..]).is_err());
}

/// States 0 and 1 alternate by step 1. Only state 1 enables step 0, which leads to the goal.
fn flicker() -> Graph {
    build(&[(&[2], &[(1, &[1])]), (&[0, 2], &[(0, &[1]), (2, &[0])]), (&[1], &[])])
}

fn keeps_moving() -> Formula {
    weak(2, 1)
}

/// Each edge satisfies step 0.
fn ring(states: u32, predicates: impl Fn(u32) -> Vec<usize>) -> Graph {
    let mut graph = Graph::new(1);
    for state in 0..states {
        push(&mut graph, &predicates(state), &[((state + 1) % states, &[0])]);
    }
    graph
}

type Successors<'a> = &'a [(u32, &'a [usize])];

fn build(states: &[(&[usize], Successors)]) -> Graph {
    let mut graph = Graph::new(1);
    states.iter().for_each(|(predicates, successors)| push(&mut graph, predicates, successors));
    graph
}

fn push(graph: &mut Graph, predicates: &[usize], successors: Successors) {
    let label = graph.state_label(&labels(predicates.iter().copied()));
    let mut step = |predicates: &[usize]| graph.step_label(&labels(predicates.iter().copied()));
    let stutter = step(&[]);
    let successors: Vec<_> = successors.iter().map(|&(to, holding)| (to, step(holding))).collect();
    graph.push_numbered(graph.states(), label, stutter, successors);
}

fn labels(indices: impl Iterator<Item = usize>) -> Labels {
    let mut labels = Labels::default();
    indices.for_each(|index| labels.set(index));
    labels
}

fn violation(graph: &Graph, fairness: Vec<Formula>, properties: Vec<Formula>) -> Option<Violation> {
    let problem = Problem { fairness, properties, ..Problem::default() };
    let found = check(graph, &problem, &AtomicBool::new(false)).unwrap()?;
    assert!(problem.is_violated_by(found.property, &found.lasso), "{problem:?}\n{found:?}");
    Some(found)
}

fn shape(found: &Violation) -> (Vec<u32>, LoopBack) {
    (found.lasso.visits.iter().map(|visit| visit.state).collect(), found.lasso.ending)
}

fn weak(enabled: usize, taken: usize) -> Formula {
    Or(vec![always(eventually(not(State(enabled)))), always(eventually(Step(taken)))])
}

fn strong(enabled: usize, taken: usize) -> Formula {
    Or(vec![eventually(always(not(State(enabled)))), always(eventually(Step(taken)))])
}

fn leads_to(cause: Formula, effect: Formula) -> Formula {
    always(Or(vec![not(cause), eventually(effect)]))
}

fn always(formula: Formula) -> Formula {
    Formula::Always(Box::new(formula))
}

fn eventually(formula: Formula) -> Formula {
    Formula::Eventually(Box::new(formula))
}

fn not(formula: Formula) -> Formula {
    Formula::Not(Box::new(formula))
}
