//! What a search needs of the other processes that share it.

/// The processes of one search, as one of them sees them.
pub trait Peers: Sync {
    /// This process's place among them, from zero.
    fn rank(&self) -> usize;

    /// How many there are, this one included.
    fn count(&self) -> usize;

    /// What a message calls the process with this rank.
    fn name(&self, rank: usize) -> String;

    /// Called once, on the thread that will drive the dataflow.
    fn start(&self, owner: Owner) -> Result<Box<dyn Dataflow + '_>, ProcessFailure>;
}

/// Answers a question about the fingerprints that this process owns.
pub type Owner = Box<dyn FnMut(&[u8]) -> Vec<u8> + Send>;

/// Questions flow to their owners and answers flow back, while each process goes at its own pace.
/// Other processes are answered only within `step`, `wait` and `exchange`. After one of those has
/// failed, all do.
pub trait Dataflow {
    fn ask(&mut self, owner: usize, question: Vec<u8>);

    /// An owner's answers come in the order of the questions.
    fn take_answer(&mut self, owner: usize) -> Option<Vec<u8>>;

    /// Deals with what has come.
    fn step(&mut self) -> Result<(), ProcessFailure>;

    /// The same, but if nothing has come it pauses for a moment.
    fn wait(&mut self) -> Result<(), ProcessFailure>;

    /// Whether another process has come to the next exchange, and wants it now.
    fn is_summoned(&self) -> bool;

    /// Gives each process its message, and waits for the one that each has for this process. Both
    /// lists are indexed by rank. By then all earlier questions have their answers.
    fn exchange(
        &mut self,
        messages: Vec<Vec<u8>>,
        urgency: Urgency,
    ) -> Result<Vec<Vec<u8>>, ProcessFailure>;

    /// All processes call it between the same two exchanges.
    fn enter_level(&mut self, level: u64);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    /// Once the others have done what they can.
    Eventually,
    Now,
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
