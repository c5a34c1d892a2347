//! What each process has learnt beside the search, which it sends to the first.

use itertools::Itertools;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tlars_check::{Peers, ProcessFailure};
use tlars_cluster::Cluster;
use tlars_eval::Program;
use tlars_syntax::{Diagnostic, Label, Sources, Span};

use super::files;

pub(super) struct Pooled {
    pub(super) bytes_sent: u64,
    /// One for each place, in the order of the text.
    pub(super) slips: Vec<Diagnostic>,
}

#[derive(Serialize, Deserialize)]
struct Results {
    bytes_sent: u64,
    slips: Vec<Warning>,
}

#[derive(Serialize, Deserialize)]
struct Warning {
    message: String,
    help: Option<String>,
    labels: Vec<Place>,
}

/// All processes read the same files in the same order.
#[derive(Serialize, Deserialize)]
struct Place {
    file: usize,
    start: u32,
    end: u32,
    text: Option<String>,
}

/// The last exchanges. What they give is whole only on the first process. They fail if the hosts
/// differ in a file that has been read.
pub(super) fn pool(
    cluster: &Cluster,
    program: &Program,
    sources: &Sources,
) -> Result<Pooled, ProcessFailure> {
    files::compare(cluster, program)?;
    let own = Results {
        bytes_sent: cluster.bytes_sent(),
        slips: program.slips().into_iter().map(|it| Warning::of(it, sources)).collect(),
    };
    let mut messages = vec![Vec::new(); cluster.count()];
    messages[0] = serde_json::to_vec(&own).expect("its keys are strings");
    let messages = cluster.exchange(messages)?;

    let all: Vec<Results> = decode(cluster, if cluster.rank() == 0 { &messages } else { &[] })?;

    let (mut bytes_sent, mut slips) = (0u64, Vec::new());
    for results in all {
        bytes_sent = bytes_sent.saturating_add(results.bytes_sent);
        slips.extend(results.slips.into_iter().map(|it| it.diagnostic(sources)));
    }
    let place = |slip: &Diagnostic| slip.labels.first().map(|label| label.span);
    Ok(Pooled {
        bytes_sent,
        slips: slips.into_iter().unique_by(place).sorted_by_key(place).collect(),
    })
}

/// The messages are indexed by rank.
pub(super) fn decode<T: DeserializeOwned>(
    peers: &dyn Peers,
    messages: &[Vec<u8>],
) -> Result<Vec<T>, ProcessFailure> {
    let decode = |(rank, message): (_, &Vec<u8>)| {
        serde_json::from_slice(message).map_err(|_| ProcessFailure {
            process: peers.name(rank),
            reason: "is out of step with the others".to_owned(),
        })
    };
    messages.iter().enumerate().map(decode).collect()
}

impl Warning {
    fn of(Diagnostic { message, help, labels, .. }: Diagnostic, sources: &Sources) -> Self {
        let place = |Label { span: Span { file, start, end }, text }| {
            Some(Place { file: sources.files().position(|it| it == file)?, start, end, text })
        };
        Self { message, help, labels: labels.into_iter().filter_map(place).collect() }
    }

    /// A place that is not in these sources is left out.
    fn diagnostic(self, sources: &Sources) -> Diagnostic {
        let label = |Place { file, start, end, text }| {
            let span = Span { file: sources.files().nth(file)?, start, end };
            sources.file_text(span.file).get(span.range()).map(|_| Label { span, text })
        };
        let labels = self.labels.into_iter().filter_map(label).collect();
        Diagnostic { labels, help: self.help, ..Diagnostic::warning(self.message) }
    }
}
