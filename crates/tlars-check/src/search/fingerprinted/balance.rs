//! Evens out a level among the processes, and keeps its order: each gets one stretch of it.

use serde::{Deserialize, Serialize};

use super::Fingerprinted;
use crate::System;
use crate::search::Stop;
use crate::store::{Frontier, Parcel};

/// Moving a state costs about as much as expanding it, so a process may have a little too many.
const TOLERATED_PERCENT: u128 = 103;
const MOST_BYTES_IN_AN_EXCHANGE: usize = 8 << 20;

#[derive(Default, Serialize, Deserialize)]
struct Delivery {
    parcels: Vec<Parcel>,
    /// Whether the sender has more for anyone.
    is_followed: bool,
}

impl<S: System> Fingerprinted<'_, S> {
    /// `sizes` are those of each process's queue. Trouble ends the moving, and loses no state.
    pub(super) fn balance(&mut self, sizes: &[u64]) -> Result<(), Stop> {
        let rank = self.company.place.rank;
        let Some(ends) = stretch_ends(sizes, rank) else { return Ok(()) };
        let len = self.current.len();
        let mut cut =
            |end: u64| self.current.split_front(end.saturating_sub(len - self.current.len()));
        let mut outgoing: Vec<_> = ends.into_iter().map(&mut cut).collect();
        let mut incoming: Vec<_> = sizes.iter().map(|_| self.current.another()).collect();
        std::mem::swap(&mut outgoing[rank], &mut incoming[rank]);

        let result = self.deliver(&mut outgoing, &mut incoming);
        incoming.into_iter().chain(outgoing).for_each(|queue| self.current.append(queue));
        result
    }

    fn deliver(
        &mut self,
        outgoing: &mut [Frontier],
        incoming: &mut [Frontier],
    ) -> Result<(), Stop> {
        let (rank, most) =
            (self.company.place.rank, (self.setting.budget / 64).min(MOST_BYTES_IN_AN_EXCHANGE));
        loop {
            self.attempt(|search| Ok(search.setting.halt.check()?));
            let mut deliveries: Vec<_> =
                outgoing.iter_mut().map(|queue| self.pack(queue, most / 2)).collect();
            let is_followed =
                self.trouble.is_none() && outgoing.iter().any(|queue| queue.len() > 0);
            deliveries.iter_mut().for_each(|delivery| delivery.is_followed = is_followed);

            let deliveries = self.company.trade(&deliveries)?;
            let goes_on = deliveries.iter().any(|delivery| delivery.is_followed);
            for (sender, (delivery, queue)) in
                deliveries.into_iter().zip(&mut *incoming).enumerate()
            {
                if !delivery.parcels.iter().all(Parcel::has_sound_length) {
                    return Err(self.company.disown(sender).into());
                }
                delivery.parcels.into_iter().for_each(|parcel| queue.push_parcel(parcel));
                if sender != rank && queue.spillable_bytes() > self.setting.budget / 32 {
                    self.attempt(|search| Ok(queue.spill(&mut search.hands, search.setting.halt)?));
                }
            }
            if !goes_on {
                return Ok(());
            }
        }
    }

    /// Takes about this many bytes of states off the queue.
    fn pack(&mut self, queue: &mut Frontier, most_bytes: usize) -> Delivery {
        let (mut parcels, mut bytes) = (Vec::new(), 0);
        while bytes <= most_bytes
            && let Some(Some(parcel)) =
                self.attempt(|search| Ok(queue.parcels(search.worker()).next().transpose()?))
        {
            queue.advance(parcel.len);
            bytes += size_of::<Parcel>() + parcel.bytes.len();
            parcels.push(parcel);
        }
        Delivery { parcels, is_followed: false }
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
