//! How far each state is from an initial one, along its parents. Initial states have level 1.

use super::block::{NO_PARENT, Number};
use crate::Order;

#[derive(Debug)]
pub(crate) struct Levels {
    /// The number of the first state that each level got.
    firsts: Vec<Number>,
    /// The level of each state. A breadth-first search needs none: its levels rise with the numbers.
    each: Option<Vec<u32>>,
    len: Number,
}

impl Levels {
    pub(crate) fn new(order: Order) -> Self {
        Self { firsts: Vec::new(), each: (order == Order::DepthFirst).then(Vec::new), len: 0 }
    }

    pub(crate) fn depth(&self) -> u64 {
        self.firsts.len() as u64
    }

    pub(crate) fn of(&self, number: Number) -> u64 {
        if let Some(each) = &self.each {
            return each[number as usize].into();
        }
        // The search asks only about the last two, however many there are.
        let recent = self.firsts.len().saturating_sub(2);
        let skipped =
            if self.firsts.get(recent).is_some_and(|&first| first <= number) { recent } else { 0 };
        (skipped + self.firsts[skipped..].partition_point(|&first| first <= number)) as u64
    }

    /// The number of the first state past this level, or else of the next to be found.
    pub(crate) fn end_of(&self, level: u64) -> Number {
        self.firsts.get(level as usize).copied().unwrap_or(self.len)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Number>() * (self.firsts.len() + self.each.as_ref().map_or(0, Vec::capacity))
    }

    /// Adds the states with these parents, which must be in order.
    pub(super) fn extend(&mut self, parents: &[Number]) {
        if self.firsts.is_empty() && !parents.is_empty() {
            self.firsts.push(0);
        }
        match &mut self.each {
            Some(each) => {
                for &parent in parents {
                    let level = if parent == NO_PARENT { 1 } else { each[parent as usize] + 1 };
                    if level as usize > self.firsts.len() {
                        self.firsts.push(each.len() as Number);
                    }
                    each.push(level);
                }
            }
            // A state starts a level if its parent is in the last one.
            None => {
                while let Some(&last) = self.firsts.last()
                    && let row = parents.partition_point(|&it| it == NO_PARENT || it < last)
                    && row < parents.len()
                {
                    self.firsts.push(self.len + row as Number);
                }
            }
        }
        self.len += parents.len() as Number;
    }
}
