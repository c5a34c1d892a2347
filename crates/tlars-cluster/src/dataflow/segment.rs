//! What flows in the dataflow: a piece of a message, which refers to its bytes and copies none.

use std::io::Write;

use timely::Accountable;
use timely::bytes::arc::{Bytes, BytesMut};
use timely::communication::Push;
use timely::dataflow::channels::pushers::exchange::Distributor;
use timely::dataflow::channels::{ContainerBytes, Message, Stamp};

/// Timely's buffers grow to the largest thing that it carries, and never shrink. Four of these
/// with their headers fit the smallest.
const MAX_BYTES: usize = 255 << 10;
/// The sender, and the bytes that follow.
const HEADER_BYTES: usize = size_of::<u16>() + size_of::<u64>();

#[derive(Clone, Default)]
pub(super) struct Segment {
    sender: u16,
    /// It is not sent.
    addressee: usize,
    /// How much of the message comes after this piece.
    bytes_to_follow: u64,
    /// Timely leaves an empty container where it has taken one.
    bytes: Option<Bytes>,
}

pub(super) struct ByAddressee;

impl Segment {
    /// An empty message makes one segment too.
    pub(super) fn split(
        sender: usize,
        addressee: usize,
        message: Vec<u8>,
    ) -> impl Iterator<Item = Self> {
        let count = message.len().div_ceil(MAX_BYTES).max(1);
        let mut rest = BytesMut::from(message).freeze();
        (0..count).map(move |_| {
            let bytes = Some(rest.extract_to(rest.len().min(MAX_BYTES)));
            Self { sender: sender as u16, addressee, bytes_to_follow: rest.len() as u64, bytes }
        })
    }

    pub(super) fn sender(&self) -> usize {
        self.sender.into()
    }

    /// Adds this to the pieces that came before it. The last takes the whole message.
    pub(super) fn complete(self, partial: &mut Vec<u8>) -> Option<Vec<u8>> {
        _ = partial
            .try_reserve_exact(self.content().len().saturating_add(self.bytes_to_follow as usize));
        partial.extend_from_slice(self.content());
        (self.bytes_to_follow == 0).then(|| std::mem::take(partial))
    }

    fn content(&self) -> &[u8] {
        self.bytes.as_deref().unwrap_or_default()
    }
}

impl Accountable for Segment {
    fn record_count(&self) -> i64 {
        self.bytes.is_some().into()
    }
}

impl ContainerBytes for Segment {
    fn from_bytes(mut bytes: Bytes) -> Self {
        let Some(&[low, high, ref to_follow @ ..]) = bytes.first_chunk::<HEADER_BYTES>() else {
            return Self::default();
        };
        let (sender, bytes_to_follow) =
            (u16::from_le_bytes([low, high]), u64::from_le_bytes(*to_follow));
        bytes.extract_to(HEADER_BYTES);
        Self { sender, addressee: 0, bytes_to_follow, bytes: Some(bytes) }
    }

    fn length_in_bytes(&self) -> usize {
        HEADER_BYTES + self.content().len()
    }

    fn into_bytes<W: Write>(&self, out: &mut W) {
        for part in
            [&self.sender.to_le_bytes(), &self.bytes_to_follow.to_le_bytes()[..], self.content()]
        {
            out.write_all(part).expect("timely makes room for the length that it is told");
        }
    }
}

impl Distributor<Segment> for ByAddressee {
    fn partition<T: Clone, P: Push<Message<T, Segment>>>(
        &mut self,
        segment: &mut Segment,
        stamp: &Stamp<T>,
        pushers: &mut [P],
    ) {
        let pusher = &mut pushers[segment.addressee];
        Message::push_at(segment, stamp.clone(), pusher);
    }

    fn flush<T: Clone, P: Push<Message<T, Segment>>>(&mut self, _: &Stamp<T>, _: &mut [P]) {}
}
