//! One of the processes of a search, from before they meet until they have all ended.

use std::sync::OnceLock;

use tlars_check::Incomplete;
use tlars_cluster::{Cluster, Ending, MeetingError, StopCues, Terms};

use crate::exit;

pub struct Member {
    pub rank: usize,
    pub count: usize,
    /// The flags given that write every state to a file.
    pub(super) exports_of_all_states: Vec<&'static str>,
    venue: Box<dyn Venue>,
    cluster: OnceLock<Cluster>,
}

/// How a process comes by the others.
pub trait Venue: Send + Sync {
    /// Whether they are the first process and its children.
    fn is_local(&self) -> bool;

    fn meet(&self, terms: &Terms, cues: StopCues) -> Result<Cluster, MeetingError>;

    /// Returns once the processes that this one has started are gone.
    fn clear(&self, _ending: &Ending) {}
}

impl Member {
    pub fn new(
        (rank, count): (usize, usize),
        venue: Box<dyn Venue>,
        exports_of_all_states: Vec<&'static str>,
    ) -> Self {
        Self { rank, count, exports_of_all_states, venue, cluster: OnceLock::new() }
    }

    pub fn is_first(&self) -> bool {
        self.rank == 0
    }

    pub fn is_local(&self) -> bool {
        self.venue.is_local()
    }

    /// This process's part of something that the machine has.
    pub fn share_of(&self, whole: usize) -> usize {
        match self.is_local() {
            true => (whole / self.count + usize::from(self.rank < whole % self.count)).max(1),
            false => whole,
        }
    }

    pub(super) fn meet(&self, terms: &Terms, cues: StopCues) -> Result<(), MeetingError> {
        _ = self.cluster.set(self.venue.meet(terms, cues)?);
        Ok(())
    }

    /// There is none until the processes have met.
    pub fn cluster(&self) -> Option<&Cluster> {
        self.cluster.get()
    }

    /// What an interrupt stands for, or the end of an exchange, if not for itself.
    pub fn reason_to_stop(&self) -> Option<Incomplete> {
        let cluster = self.cluster()?;
        match cluster.ending() {
            Some(Ending::Failed { failure, .. }) => Some(failure.into()),
            _ if cluster.is_out_of_time() => Some(Incomplete::MaxTime),
            ending => ending.map(|_| Incomplete::Interrupted),
        }
    }

    /// Waits for the others. Takes this process's own exit code, and gives the one to end with.
    pub fn finish(&self, code: u8) -> u8 {
        self.cluster().map_or(code, |cluster| self.part(&cluster.finish(code), code))
    }

    /// The same without waiting, for a search that has not stopped in good order. `trouble` is why,
    /// unless it was told to stop.
    pub fn abandon(&self, trouble: Option<String>, code: u8) -> u8 {
        let ending = match (self.cluster(), trouble) {
            (None, _) => {
                self.venue.clear(&Ending::Interrupted);
                return code;
            }
            (Some(cluster), None) => cluster.abandon(code),
            (Some(cluster), Some(trouble)) => cluster.fail(&format!("cannot go on: {trouble}")),
        };
        self.part(&ending, code)
    }

    fn part(&self, ending: &Ending, own_code: u8) -> u8 {
        self.venue.clear(ending);
        match *ending {
            _ if self.is_first() => own_code,
            Ending::Finished(code) => code,
            Ending::Interrupted if self.cluster().is_some_and(Cluster::is_out_of_time) => {
                exit::INCOMPLETE
            }
            Ending::Interrupted => exit::INTERRUPTED,
            Ending::Failed { .. } => exit::SYSTEM,
        }
    }
}
