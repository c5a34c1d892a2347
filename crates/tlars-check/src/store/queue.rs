//! The states that have been found and not yet expanded.

use std::ops::Range;

use super::Number;
use crate::Order;

#[derive(Debug)]
pub(crate) struct Queue {
    order: Order,
    /// Ascending, and none is empty. A breadth-first search has one at most.
    runs: Vec<Range<Number>>,
}

impl Queue {
    pub(crate) fn new(order: Order) -> Self {
        Self { order, runs: Vec::new() }
    }

    /// The state to expand next.
    pub(crate) fn next(&self) -> Option<Number> {
        self.runs.last().map(|run| match self.order {
            Order::BreadthFirst => run.start,
            Order::DepthFirst => run.end - 1,
        })
    }

    /// Takes off the states that were next, and adds those that they led to.
    pub(crate) fn advance(&mut self, expanded: Number, found: Range<Number>) {
        if let Some(run) = self.runs.last_mut() {
            match self.order {
                Order::BreadthFirst => run.start += expanded,
                Order::DepthFirst => run.end -= expanded,
            }
        }
        self.runs.pop_if(|run| run.start == run.end);
        match self.runs.last_mut() {
            Some(run) if run.end == found.start => run.end = found.end,
            _ => self.runs.extend(Some(found).filter(|found| !found.is_empty())),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.runs[..])
    }
}
