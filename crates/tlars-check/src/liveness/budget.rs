//! Bounds on the parts of the check whose worst case is exponential in the formula.
//!
//! They count work, not time, so a formula is refused on every machine or on none.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::{Error, Graph};

pub(super) struct Budget<'a> {
    interrupt: &'a AtomicBool,
    property: Option<usize>,
    /// Only one thread spends a budget, though several may poll it.
    work_left: AtomicUsize,
    largest_product: usize,
}

impl<'a> Budget<'a> {
    pub(super) fn new(graph: &Graph, interrupt: &'a AtomicBool, property: Option<usize>) -> Self {
        let edges = graph.edges().count();
        let work = edges.saturating_mul(4096).saturating_add(1 << 28);
        let product = edges.saturating_mul(64).saturating_add(1 << 25);
        Self { interrupt, property, work_left: AtomicUsize::new(work), largest_product: product }
    }

    pub(super) fn poll(&self) -> Result<(), Error> {
        if self.interrupt.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    pub(super) fn spend(&self, work: usize) -> Result<(), Error> {
        let left = self.work_left.load(Relaxed).checked_sub(work).ok_or(self.exhausted())?;
        self.work_left.store(left, Relaxed);
        self.poll()
    }

    /// Refuses a product with this many nodes and edges if it dwarfs the graph.
    pub(super) fn allow_product(&self, size: usize) -> Result<(), Error> {
        if size > self.largest_product { Err(self.exhausted()) } else { self.poll() }
    }

    pub(super) fn exhausted(&self) -> Error {
        Error::TooComplex { property: self.property }
    }
}
