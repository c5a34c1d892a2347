//! The initial states, all at once or a portion at a time.
//!
//! A walk cannot be put aside, so each portion walks from the start. All its solutions are found
//! before any is admitted, since both need the machine.

use tlars_check::{ActionId, Portion, Rest, System};
use tlars_operators::{Flow, Printer};

use super::{Explored, Explorer, Out};
use crate::runtime::Machine;
use crate::system::Program;

/// Asking the whole program for its memory costs as much as many a state.
const STATES_BETWEEN_MEASUREMENTS: u64 = 256;

pub(super) const EVERYTHING: Portion = Portion { skipped: 0, bytes: usize::MAX };

impl Explorer<'_> {
    pub(super) fn start(&mut self, portion: Portion) -> Explored<Rest> {
        let Some((_, edge)) = &self.program.initial else { return Ok(Rest::None) };
        let width = self.width;
        let open: Vec<_> = (0..width as u32).collect();
        let every_place: Vec<_> = (0..2 * width as u32).collect();
        self.evaluator.unload(&every_place);
        self.pending.clear();
        let machine = &mut self.evaluator.machine;
        let mut window = Window::new(self.program, machine, portion, &self.generated[0]);
        let ending = self.solve(edge, None, &open, &open, Some(&mut window));
        window.restore_printer(&mut self.evaluator.machine);
        self.evaluator.take_tie(self.frames.get(0));
        let codes = std::mem::take(&mut self.pending);
        for index in 0..codes[0] as usize {
            self.frames.get_mut(0)[width..2 * width]
                .copy_from_slice(&codes[1 + index * width..][..width]);
            self.admit(None, false, 0)?;
        }
        ending.map(|flow| if flow == Flow::Stop { Rest::MaybeMore } else { Rest::None })
    }
}

/// The solutions of one portion.
pub(super) struct Window<'a> {
    program: &'a Program,
    portion: Portion,
    pub(super) skipped: u64,
    taken: u64,
    /// Set aside while the walk does what earlier portions have done.
    printer: Option<Printer>,
    row_bytes: usize,
    bytes_per_row: usize,
    resident_before: usize,
    interned_before: usize,
    resident_growth: usize,
}

impl<'a> Window<'a> {
    fn new(program: &'a Program, machine: &mut Machine, portion: Portion, out: &Out) -> Self {
        let mut one_row = Out::new(program.shape());
        one_row.push_unchanged(ActionId(0));
        Self {
            program,
            portion,
            skipped: 0,
            taken: 0,
            printer: (portion.skipped > 0).then(|| machine.host.silence()),
            row_bytes: out.bytes_in_search(),
            bytes_per_row: one_row.bytes_in_search(),
            resident_before: program.resident_bytes(),
            interned_before: machine.heap.interned_bytes(),
            resident_growth: 0,
        }
    }

    fn restore_printer(&mut self, machine: &mut Machine) {
        if let Some(printer) = self.printer.take() {
            machine.host.settings.printer = printer;
        }
    }
    /// Whether to pass over the solution that has just been found.
    #[inline]
    pub(super) fn skips(&mut self, machine: &mut Machine) -> bool {
        if self.skipped == self.portion.skipped {
            return false;
        }
        self.skipped += 1;
        if self.skipped == self.portion.skipped {
            self.restore_printer(machine);
            // What the caches took on the way has its own limit, and must not shorten the portion.
            self.resident_before = self.program.resident_bytes();
            self.interned_before = machine.heap.interned_bytes();
        }
        true
    }

    /// Whether to go on, once a solution has its codes.
    #[inline]
    pub(super) fn after_taking(&mut self, machine: &Machine) -> Flow {
        self.taken += 1;
        self.row_bytes += self.bytes_per_row;
        if self.taken.is_multiple_of(STATES_BETWEEN_MEASUREMENTS) {
            self.resident_growth =
                self.program.resident_bytes().saturating_sub(self.resident_before);
        }
        let growth = self.resident_growth.max(machine.heap.interned_bytes() - self.interned_before);
        // Keys are made later, and may need as many new values again.
        let copies = if self.program.keys.width().is_some() { 2 } else { 1 };
        Flow::stop_if(self.row_bytes + copies * growth >= self.portion.bytes)
    }
}
