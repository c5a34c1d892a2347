//! What a search needs of the other processes that share it.

/// The processes of one search, as one of them sees them. All take the same steps in the same
/// order, so an exchange is also a barrier.
pub trait Peers: Sync {
    /// This process's place among them, from zero.
    fn rank(&self) -> usize;

    /// How many there are, this one included.
    fn count(&self) -> usize;

    /// What a message calls the process with this rank.
    fn name(&self, rank: usize) -> String;

    /// Gives each process its message, and waits for the one that each has for this process.
    /// Both lists are indexed by rank. After one failure, every exchange fails.
    fn exchange(&self, messages: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>, ProcessFailure>;
}

/// Another process has gone, or cannot go on.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{process} {reason}")]
pub struct ProcessFailure {
    /// Its [name](Peers::name).
    pub process: String,
    /// The rest of a sentence that starts with the name.
    pub reason: String,
}
