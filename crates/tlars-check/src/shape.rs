//! What states and actions look like to the search.

/// One column of a state. Each column numbers its values densely from zero, so states pack
/// into few bits. The numbers depend on timing and must never decide an order.
pub type Code = u32;

/// The index of one of the system's actions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActionId(pub u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    /// May be zero.
    pub state_columns: usize,
    /// Present when states are told apart by a key (a view, or a form under symmetry). The
    /// first state found with each key stands for all of them.
    pub key_columns: Option<usize>,
    pub actions: usize,
    /// The system observes the search or keeps registers, so one worker must take one state
    /// at a time and be given an exact [`Position`](crate::Position).
    pub sequential: bool,
}

impl Shape {
    /// The columns that tell states apart.
    pub(crate) fn columns_of_key(&self) -> usize {
        self.key_columns.unwrap_or(self.state_columns)
    }

    /// What one successor takes in the buffers of a batch.
    pub(crate) fn bytes_of_step(&self) -> usize {
        20 + 5 * (self.state_columns + self.key_columns.unwrap_or(0))
    }
}
