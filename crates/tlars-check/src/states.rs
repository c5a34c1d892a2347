//! The states that a search found.

use crate::store::{Log, Number, Queue, Table};
use crate::{Code, DiskError, Shape, Trace};

/// The distinct states, numbered from zero in the order of their discovery.
///
/// Some may be in the scratch file, which lasts as long as this value. They are quickest to
/// read in order.
#[derive(Debug)]
pub struct States {
    pub(crate) shape: Shape,
    pub(crate) log: Log,
    pub(crate) queue: Queue,
}

impl States {
    pub fn len(&self) -> usize {
        self.log.len() as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// # Panics
    /// If there is no state with that number.
    pub fn get(&self, number: usize) -> Result<Vec<Code>, DiskError> {
        assert!(number < self.len());
        let (block, row) = self.log.locate(number as Number)?;
        let mut state = vec![0; self.shape.state_columns];
        block.state(row, &mut state);
        Ok(state)
    }

    /// The search's way to the state with that number, without its actions.
    pub fn path(&self, number: usize) -> Result<Trace, DiskError> {
        self.log.path(number as Number, self.shape.state_columns)
    }

    /// Initial states have level 1.
    pub fn level(&self, number: usize) -> u64 {
        self.log.levels().of(number as Number)
    }

    /// How many states each level has.
    pub fn level_sizes(&self) -> Vec<usize> {
        self.log.levels().sizes()
    }

    /// Whether the search took the state off its queue.
    pub fn was_expanded(&self, number: usize) -> bool {
        !self.queue.contains(number as Number)
    }

    /// Builds an index from keys to numbers. It is held in memory, whatever the budget.
    pub fn index(&self) -> Result<StateIndex, DiskError> {
        let mut table = Table::new(self.shape.columns_of_key(), 1, true);
        for index in 0..self.log.blocks_before(self.log.len()) {
            let first = self.log.first_of_block(index);
            self.log.block(index)?.for_each_run_of_keys(|row, keys, count| {
                table.load(keys, count, first + row as Number);
            });
        }
        Ok(StateIndex(table))
    }
}

#[derive(Debug)]
pub struct StateIndex(Table);

impl StateIndex {
    /// Takes the `key` of a [`Successor::State`](crate::Successor::State).
    pub fn number(&self, key: &[Code]) -> Option<usize> {
        self.0.number(key).map(|number| number as usize)
    }
}
