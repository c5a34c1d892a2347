//! The spellings and precedence of every operator symbol.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// An operator. Its precedence is a range; operators whose ranges overlap cannot be mixed.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Operator {
    /// The canonical spelling.
    pub(crate) name: &'static str,
    low: u8,
    high: u8,
    chains: bool,
}

/// Which of two operators takes the operand between them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binds {
    Left,
    Right,
    Conflict,
}

impl Operator {
    pub(crate) fn find(spelling: &str) -> Option<&'static Operator> {
        BY_SPELLING.get(spelling)
    }

    pub(crate) fn before(&self, right: &Operator) -> Binds {
        if self.low > right.high || (self == right && self.chains) {
            Binds::Left
        } else if self.high < right.low {
            Binds::Right
        } else {
            Binds::Conflict
        }
    }
}

/// The canonical spelling of any name or symbol.
pub(crate) fn canonical(spelling: &str) -> &str {
    match spelling {
        "ℕ" => "Nat",
        "ℤ" => "Int",
        "ℝ" => "Real",
        _ => Operator::find(spelling).map_or(spelling, |operator| operator.name),
    }
}

pub(crate) fn spellings() -> impl Iterator<Item = &'static str> {
    TABLE.iter().flat_map(|row| row.3).flat_map(|entry| entry.split(' '))
}

static BY_SPELLING: LazyLock<FxHashMap<&str, Operator>> = LazyLock::new(|| {
    let mut operators = FxHashMap::default();
    for &(low, high, chains, entries) in TABLE {
        for entry in entries {
            let name = entry.split_once(' ').map_or(*entry, |(first, _)| first);
            operators.extend(entry.split(' ').map(|it| (it, Operator { name, low, high, chains })));
        }
    }
    operators
});

/// A precedence range, whether `a op b op c` is allowed (it groups to the left), and operators,
/// each a list of spellings with the canonical one first.
type Row = (u8, u8, bool, &'static [&'static str]);

const CHAINS: bool = true;
const ALONE: bool = false;

#[rustfmt::skip]
const TABLE: &[Row] = &[
    (1, 1, ALONE, &["=> ⇒"]),
    (2, 2, ALONE, &[r"<=> \equiv ≡ ⇔", "~> ↝", "-+-> ⇸"]),
    (3, 3, CHAINS, &[r"/\ \land ∧", r"\/ \lor ∨"]),
    (4, 4, ALONE, &[r"~ \lnot \neg ¬"]),
    (4, 15, ALONE, &["[] □", "<> ◇", "ENABLED", "UNCHANGED"]),
    (5, 5, ALONE, &[
        "=", "/= # ≠", "<", ">", r"<= =< \leq ≤", r">= \geq ≥", r"\in ∈", r"\notin ∉",
        r"\subseteq ⊆", r"\subset ⊂", r"\supseteq ⊇", r"\supset ⊃",
        r"\sqsubseteq ⊑", r"\sqsubset ⊏", r"\sqsupseteq ⊒", r"\sqsupset ⊐",
        r"\prec ≺", r"\preceq ⪯", r"\succ ≻", r"\succeq ⪰", r"\ll ≪", r"\gg ≫",
        r"\sim ∼", r"\simeq ≃", r"\approx ≈", r"\asymp ≍", r"\cong ≅", r"\doteq ≐", r"\propto ∝",
        "|- ⊢", "|= ⊨", "-| ⊣", "=| ⫤", ":= ≔", "::= ⩴",
    ]),
    (5, 14, CHAINS, &[r"\cdot ⋅"]),
    (6, 6, CHAINS, &["@@"]),
    (7, 7, ALONE, &[":>", "<:"]),
    (8, 8, ALONE, &[r"\"]),
    (8, 8, CHAINS, &[r"\cap \intersect ∩", r"\cup \union ∪"]),
    (9, 9, ALONE, &[".. ‥", "... …"]),
    (9, 13, ALONE, &["!! ‼"]),
    (9, 13, CHAINS, &["$", "$$", "?? ⁇", "##", r"\uplus ⊎", r"\sqcap ⊓", r"\sqcup ⊔"]),
    (9, 14, ALONE, &[r"\wr ≀"]),
    (10, 10, CHAINS, &["+", "++", r"\oplus (+) ⊕"]),
    (10, 11, ALONE, &["%"]),
    (10, 11, CHAINS, &["%%", "|", "|| ‖"]),
    (10, 13, ALONE, &["SUBSET", "UNION", "DOMAIN"]),
    (10, 13, CHAINS, &[r"\X \times ×"]),
    (11, 11, CHAINS, &["-", "--", r"\ominus (-) ⊖"]),
    (12, 12, ALONE, &["-."]),
    (13, 13, ALONE, &["/", "//", r"\div ÷", r"\oslash (/) ⊘"]),
    (13, 13, CHAINS, &[
        "*", "**", "&", "&&", r"\o \circ ∘", r"\odot (.) ⊙", r"\otimes (\X) ⊗", r"\star ⋆",
        r"\bigcirc ◯", r"\bullet ●",
    ]),
    (14, 14, ALONE, &["^", "^^"]),
    (15, 15, ALONE, &["'", "^+ ⁺", "^*", "^#"]),
];
