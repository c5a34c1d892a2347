//! Evens out a level among the processes, and keeps its order: each gets one stretch of it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Fingerprinted;
use crate::group::Group;
use crate::search::Stop;
use crate::search::seen::Threads;
use crate::store::{Frontier, Parcel};
use crate::{DiskError, System, Urgency, Worker};

/// Moving a state costs about as much as expanding it, so a process may have a little too many.
const TOLERATED_PERCENT: u128 = 103;

/// A level below both of these stays where it is. So a small model is searched by the first process
/// alone, with the counterexample that a lone one would find.
const LEAST_STATES: u64 = 2048;
const LEAST_TIME: Duration = Duration::from_secs(1);

#[derive(Clone, Default, Serialize, Deserialize)]
struct Delivery {
    parcels: Vec<Parcel>,
    /// Whether the sender has more for anyone.
    is_followed: bool,
}

impl<'a, S: System> Fingerprinted<'a, S> {
    /// `sizes` are those of each process's queue, and `time` is what one would take for them all.
    /// Trouble ends the moving, and loses no state.
    pub(in crate::search) fn balance(
        &mut self,
        sizes: &[u64],
        time: Duration,
        threads: Threads<'_, 'a, S>,
        group: &mut Group,
    ) -> Result<(), Stop> {
        let is_small = sizes.iter().all(|&size| size < LEAST_STATES) && time < LEAST_TIME;
        let rank = self.setting.place.rank;
        let Some(ends) = stretch_ends(sizes, rank).filter(|_| !is_small) else { return Ok(()) };
        let len = self.current.len();
        let mut cut =
            |end: u64| self.current.split_front(end.saturating_sub(len - self.current.len()));
        let mut outgoing: Vec<_> = ends.into_iter().map(&mut cut).collect();
        let mut incoming: Vec<_> = sizes.iter().map(|_| self.current.another()).collect();
        std::mem::swap(&mut outgoing[rank], &mut incoming[rank]);
        let result = self.deliver(&mut outgoing, &mut incoming, threads, group);
        incoming.into_iter().chain(outgoing).for_each(|queue| self.current.append(queue));
        result
    }

    fn deliver(
        &self,
        outgoing: &mut [Frontier],
        incoming: &mut [Frontier],
        threads: Threads<'_, 'a, S>,
        group: &mut Group,
    ) -> Result<(), Stop> {
        let (budget, stop) = (self.setting.budget, self.setting.stop);
        loop {
            group.note(stop.check());
            let mut deliveries = vec![Delivery::default(); outgoing.len()];
            for (queue, delivery) in outgoing.iter_mut().zip(&mut deliveries) {
                if !group.is_in_trouble() {
                    group.note(delivery.fill(queue, budget.delivery(), &mut threads[0].worker));
                }
            }
            let is_followed = !group.is_in_trouble() && outgoing.iter().any(|it| it.len() > 0);
            deliveries.iter_mut().for_each(|delivery| delivery.is_followed = is_followed);
            let deliveries = group.send(deliveries, Urgency::Eventually)?;
            let goes_on = deliveries.iter().any(|delivery| delivery.is_followed);
            for (sender, (delivery, queue)) in
                deliveries.into_iter().zip(&mut *incoming).enumerate()
            {
                if !delivery.parcels.iter().all(Parcel::has_sound_length) {
                    return Err(group.disown(sender).into());
                }
                delivery.parcels.into_iter().for_each(|parcel| queue.push_parcel(parcel));
                if sender != self.setting.place.rank && !group.is_in_trouble() {
                    group.note(queue.spill_past(budget.filling_queue(), threads, stop));
                }
            }
            if !goes_on {
                return Ok(());
            }
        }
    }
}

impl Delivery {
    /// Takes about this many bytes of states off the queue.
    fn fill(
        &mut self,
        queue: &mut Frontier,
        most_bytes: usize,
        worker: &mut impl Worker,
    ) -> Result<(), DiskError> {
        let mut bytes = 0;
        while bytes <= most_bytes
            && let Some(parcel) = { queue.parcels(worker).next().transpose()? }
        {
            queue.advance(parcel.len);
            bytes += size_of::<Parcel>() + parcel.bytes.len();
            self.parcels.push(parcel);
        }
        Ok(())
    }
}

/// For each process, where its stretch ends within the queue of the one with this rank. Absent if
/// the queues are even enough.
fn stretch_ends(sizes: &[u64], rank: usize) -> Option<Vec<u64>> {
    let sum = |sizes: &[u64]| sizes.iter().map(|&size| u128::from(size)).sum::<u128>();
    let (all, before, processes) = (sum(sizes), sum(&sizes[..rank]), sizes.len() as u128);
    let is_even =
        |&size: &u64| u128::from(size) * 100 <= all.div_ceil(processes) * TOLERATED_PERCENT;
    let end = |process: u128| {
        (all * process).div_ceil(processes).saturating_sub(before).min(sizes[rank].into()) as u64
    };
    (!sizes.iter().all(is_even)).then(|| (1..=processes).map(end).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_is_cut_into_equal_stretches_unless_it_nearly_is() {
        let ends = |rank| stretch_ends(&[70, 0, 20], rank).unwrap();
        assert_eq!([ends(0), ends(1), ends(2)], [[30, 60, 70], [0, 0, 0], [0, 0, 20]]);
        assert_eq!(stretch_ends(&[1020, 980], 0), None);
        assert_eq!(stretch_ends(&[0, 1, 1], 0), None);
    }
}
