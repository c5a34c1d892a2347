//! What the watchdog does differently for one of several processes.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use tlars_check::Incomplete;
use tlars_run::run::Membership;

use super::{GRACE, is_request};
use crate::cli::cluster::Member;

pub(super) struct ClusterWatch {
    member: Option<Arc<Member>>,
    due_to_stop_since: OnceLock<Instant>,
}

impl ClusterWatch {
    pub(super) fn of(member: Option<Arc<Member>>) -> Self {
        Self { member, due_to_stop_since: OnceLock::new() }
    }

    /// A process that waits for others is not stuck, and they may be writing a checkpoint. If one
    /// of them is stuck, its own watchdog has to end it, and so must hear that it is time to stop.
    pub(super) fn excuses_delay(&self, reason: &Incomplete) -> bool {
        let is_overdue = self.due_to_stop_since.get_or_init(Instant::now).elapsed() >= GRACE;
        let cluster = self.member.as_ref().and_then(|member| member.cluster());
        if let Some(cluster) = cluster.filter(|_| matches!(reason, Incomplete::MaxTime)) {
            cluster.note_out_of_time();
        }
        let waiting = cluster.filter(|cluster| cluster.is_waiting() && is_request(reason));
        if let Some(cluster) = waiting.filter(|_| is_overdue) {
            cluster.interrupt_others();
        }
        waiting.is_some()
    }

    pub(super) fn leaves_replay_to_another(&self) -> bool {
        self.member.as_ref().is_some_and(|member| !member.is_first())
    }

    /// An interrupt may stand for another process's failure, or for its time limit.
    pub(super) fn true_reason(&self, reason: Incomplete) -> Incomplete {
        match self.member.as_ref().filter(|_| is_request(&reason)) {
            Some(member) => member.reason_to_stop().unwrap_or(reason),
            None => reason,
        }
    }

    /// Gives what tells the others, and turns this process's exit code into the one to end with.
    pub(super) fn leave(&self, reason: &Incomplete) -> impl FnOnce(u8) -> u8 + use<> {
        let member = self.member.clone();
        let trouble = (member.is_some() && !is_request(reason)).then(|| reason.to_string());
        move |code| member.map_or(code, |member| member.abandon(trouble, code))
    }
}
