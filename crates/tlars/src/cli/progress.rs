//! How far a run has got: a line that is kept up to date on a terminal, and one a minute elsewhere.

use std::time::Duration;

use tlars_check::{Counts, Progress, SimulationCounts};
use tlars_run::run::Event;

/// A run that ends sooner shows no progress, which would only flicker.
const QUIET_START: Duration = Duration::from_millis(300);
const PLAIN_INTERVAL: Duration = Duration::from_secs(60);
/// The rate is that of about this long.
const RATE_INTERVAL: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(super) struct Meter {
    is_terminal: bool,
    /// When the last line was shown.
    shown: Duration,
    /// Two earlier times, each with its count of states. The first is the older.
    marks: [(Duration, u64); 2],
}

impl Meter {
    pub(super) fn new(is_terminal: bool) -> Self {
        Self { is_terminal, ..Self::default() }
    }

    /// The states of a checkpoint were not found in this run.
    pub(super) fn resume(&mut self, now: Duration, states: u64) {
        self.marks = [(now, states); 2];
    }

    /// The line to show, if one is due.
    pub(super) fn line(
        &mut self,
        now: Duration,
        event: Event,
        bytes: impl Fn() -> Option<u64>,
    ) -> Option<String> {
        let is_due =
            if self.is_terminal { now >= QUIET_START } else { now >= self.shown + PLAIN_INTERVAL };
        if !is_due {
            return None;
        }
        let memory =
            || bytes().map_or(String::new(), |bytes| format!(", {} MiB", grouped(bytes >> 20)));
        let figures = match event {
            Event::Search(Progress::Searching(counts) | Progress::Checkpointed(counts)) => format!(
                "{} distinct, {}/s, depth {}, {} on queue{}, {} generated",
                grouped(counts.distinct),
                grouped(self.rate(now, counts.distinct)),
                grouped(counts.depth),
                grouped(counts.queued),
                memory(),
                grouped(counts.generated)
            ),
            Event::Search(Progress::CheckingLiveness(Counts { distinct, .. })) => {
                format!("checking liveness at {} distinct{}", grouped(distinct), memory())
            }
            Event::Simulation(SimulationCounts { traces, states, .. }) => {
                let (rate, memory) = (grouped(self.rate(now, states)), memory());
                format!("{} traces, {} states, {rate}/s{memory}", grouped(traces), grouped(states))
            }
            Event::Auditing => "auditing".to_owned(),
            _ => return None,
        };
        self.shown = now;
        Some(format!("{} s: {figures}", grouped(now.as_secs())))
    }

    fn rate(&mut self, now: Duration, states: u64) -> u64 {
        if now >= self.marks[1].0 + RATE_INTERVAL {
            self.marks = [self.marks[1], (now, states)];
        }
        let (then, before) = self.marks[0];
        (states.saturating_sub(before) as f64 / (now - then).as_secs_f64().max(0.001)) as u64
    }
}

/// With a comma before each three digits.
pub(super) fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pipe_gets_one_line_a_minute_with_the_rate_of_that_minute() {
        let mut meter = Meter::new(false);
        let lines = (1..=130).filter_map(|second| {
            let distinct = second * second * 100;
            let counts =
                Counts { distinct, generated: 5_000_007, queued: 12, depth: 9, initial: 1 };
            meter.line(
                Duration::from_secs(second),
                Event::Search(Progress::Searching(counts)),
                || Some(3 << 30),
            )
        });
        assert_eq!(
            lines.collect::<Vec<_>>(),
            [
                "60 s: 360,000 distinct, 6,000/s, depth 9, 12 on queue, 3,072 MiB, 5,000,007 generated",
                "120 s: 1,440,000 distinct, 18,000/s, depth 9, 12 on queue, 3,072 MiB, 5,000,007 generated",
            ]
        );
    }
}
