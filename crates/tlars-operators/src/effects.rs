//! The ways in which an operator is more than a function of its arguments.

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct Effects: u16 {
        const PRINT = 1;
        const RANDOM = 1 << 1;
        /// Reads the level of the state at hand.
        const LEVEL = 1 << 2;
        /// Reads anything else about the search, such as a register.
        const SEARCH = 1 << 3;
        /// Changes what `SEARCH` reads.
        const WRITE = 1 << 4;
        /// Reads the states that led to the one at hand.
        const TRACE = 1 << 5;
        /// Touches a file or another program.
        const FILE = 1 << 6;
        /// May answer differently each time, as the clock does.
        const CLOCK = 1 << 7;
        /// Does so because it reads the time.
        const TIME = 1 << 8;
    }
}

impl Effects {
    pub(crate) const OUTSIDE: Self = Self::FILE.union(Self::CLOCK);
    pub(crate) const NOW: Self = Self::CLOCK.union(Self::TIME);
    pub(crate) const UPDATE: Self = Self::SEARCH.union(Self::WRITE);

    pub fn is_pure(self) -> bool {
        self.is_empty()
    }

    /// Whether a constant definition with these effects is evaluated once, at the start.
    pub fn can_happen_once(self) -> bool {
        (Self::PRINT | Self::RANDOM | Self::FILE).contains(self)
    }

    /// Whether the result is the same whenever the arguments are.
    pub fn is_repeatable(self) -> bool {
        (Self::PRINT | Self::FILE).contains(self)
    }

    /// Whether the result depends on the order in which states are taken.
    pub fn needs_one_worker(self) -> bool {
        self.intersects(Self::RANDOM | Self::UPDATE | Self::TRACE)
    }
}
