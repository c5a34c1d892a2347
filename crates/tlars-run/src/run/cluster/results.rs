//! What each process has learnt beside the search, which it sends to the first.

use itertools::Itertools;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tlars_check::{Group, ProcessFailure};
use tlars_eval::Program;
use tlars_syntax::{Diagnostic, Sources};

use super::{Membership, files};
use crate::run::portable::Warning;

pub(in crate::run) struct Pooled {
    pub(super) bytes_sent: u64,
    /// One for each place, in the order of the text.
    pub(super) slips: Vec<Diagnostic>,
}

#[derive(Serialize, Deserialize)]
struct Results {
    bytes_sent: u64,
    slips: Vec<Warning>,
    doubts: Vec<Warning>,
}

/// The last exchanges. What they give is whole only on the first process. They fail if the hosts
/// differ in a file that has been read.
pub(in crate::run) fn pool(
    member: &dyn Membership,
    group: &mut Group,
    program: &Program,
    sources: &Sources,
) -> Result<Pooled, ProcessFailure> {
    files::compare(group, program)?;
    compare_views(group, program)?;
    let own = Results {
        bytes_sent: member.bytes_sent(),
        slips: program.slips().into_iter().map(|it| Warning::of(it, sources)).collect(),
        doubts: program.doubts().map(|it| Warning::of(it.clone(), sources)).collect(),
    };
    let mut messages = vec![Vec::new(); group.place().processes];
    messages[0] = serde_json::to_vec(&own).expect("its keys are strings");
    let messages = group.exchange(messages)?;

    let own = if group.place().rank == 0 { &messages[..] } else { &[] };
    let all: Vec<Results> = decode(group, own)?;

    let (mut bytes_sent, mut slips) = (0u64, Vec::new());
    for results in all {
        bytes_sent = bytes_sent.saturating_add(results.bytes_sent);
        slips.extend(results.slips.into_iter().map(|it| it.diagnostic(sources)));
        results.doubts.into_iter().for_each(|it| program.raise(it.diagnostic(sources)));
    }
    Ok(Pooled {
        bytes_sent,
        slips: slips
            .into_iter()
            .unique_by(Diagnostic::span)
            .sorted_by_key(Diagnostic::span)
            .collect(),
    })
}

/// States with one view may have been met by different processes, so each gets all that is known of
/// its share of the views.
fn compare_views(group: &mut Group, program: &Program) -> Result<(), ProcessFailure> {
    let mut messages = vec![Vec::new(); group.place().processes];
    for (rank, out) in messages.iter_mut().enumerate().filter(|it| it.0 != group.place().rank) {
        program.save_views(rank, group.place().processes, out);
    }
    for (rank, views) in group.exchange(messages)?.iter().enumerate() {
        program.restore_views(views).map_err(|_| group.disown(rank))?;
    }
    Ok(())
}

/// The messages are indexed by rank.
pub(super) fn decode<T: DeserializeOwned>(
    group: &mut Group,
    messages: &[Vec<u8>],
) -> Result<Vec<T>, ProcessFailure> {
    let decode = |(rank, message): (_, &Vec<u8>)| {
        serde_json::from_slice(message).map_err(|_| group.disown(rank))
    };
    messages.iter().enumerate().map(decode).collect()
}
