//! Specifications with a symmetry, a view or both, which may be true or false.
//!
//! Each has a level of risk. At the lowest it uses nothing that tells values apart and reads nothing
//! that is hidden, so that its reductions are sound.

use super::{Generator, Spec};

const DEFINITIONS: &str = r#"
CONSTANTS P, Nobody, Chief
VARIABLES count, chosen, owner, record, tries, trail
vars == <<count, chosen, owner, record, tries, trail>>
INSTANCE SequencesExt
INSTANCE FiniteSets
Some(S) == IF S = {} THEN Nobody ELSE CHOOSE p \in S : TRUE
Leader == Some(P)
Other(p) == CHOOSE q \in P : q # p
Most == CHOOSE p \in P : \A q \in P : count[p] >= count[q]
RECURSIVE Sum(_)
Sum(S) == IF S = {} THEN 0 ELSE LET p == CHOOSE q \in S : TRUE IN count[p] + Sum(S \ {p})
RECURSIVE Weigh(_, _), Largest(_)
Weigh(S, sum) == IF S = {} THEN sum ELSE LET p == CHOOSE q \in S : TRUE IN Weigh(S \ {p}, 2 * sum + count[p])
Largest(S) == IF S = {} THEN 0 ELSE LET p == CHOOSE q \in S : TRUE IN Max({count[p], Largest(S \ {p})})
Lazily == [n \in Nat |-> IF n = 0 THEN Chief ELSE Nobody]
Picks == [S \in SUBSET P |-> Some(S)]
Swaps == Permutations(P)
Turns == {[p \in P |-> CASE p = Chief -> Other(Chief) [] p = Other(Chief) -> Some(P \ {Chief, Other(Chief)}) [] OTHER -> Chief]}
"#;

const VARIABLES: [&str; 6] = ["count", "chosen", "owner", "record", "tries", "trail"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Risk {
    None,
    /// Ties and hidden variables are used in ways that look unsound, and are not.
    Apparent,
    Real,
}

/// What the formulas of one specification may use.
#[derive(Clone, Copy)]
struct Palette {
    symmetry: Risk,
    view: Risk,
    /// Whether the name `p` is bound to one of the symmetric values.
    has_name: bool,
}

impl Generator {
    /// With the greatest risk that it takes.
    pub(crate) fn reduced_spec(&mut self) -> (Spec, Risk) {
        let risks = [Risk::None, Risk::Apparent, Risk::Real, Risk::Real];
        let (has_symmetry, has_view) =
            self.pick(&[(true, false), (true, false), (false, true), (true, true)]);
        let [symmetry, view] =
            [has_symmetry, has_view].map(|has| if has { self.pick(&risks) } else { Risk::None });
        let palette = Palette { symmetry, view, has_name: false };
        let start = self.pick(&["Nobody", "Nobody", "Leader"]);
        let actions: Vec<_> = (0..4).map(|_| self.reduced_action(palette)).collect();
        let shown = self.pick(&[
            "<<count, chosen, owner, record.phase>>",
            "[a |-> count, b |-> <<chosen, owner>>, c |-> [record EXCEPT !.steps = 0]]",
            "<<count, chosen, owner, record, trail>>",
        ]);
        let shown = match view {
            Risk::Real if self.one_in(3) => self.pick(&[
                "<<count, owner, record.phase>>",
                "<<count, Cardinality(chosen) + record.phase, owner>>",
            ]),
            _ => shown,
        };
        let mut config = vec![
            "SPECIFICATION Spec INVARIANT Inv CONSTANTS P = {a, b, c} Nobody = Nobody".to_owned(),
            format!("Chief = {}", self.pick(&["a", "b", "c"])),
            format!("CHECK_DEADLOCK {}", self.pick(&["TRUE", "FALSE", "FALSE"])),
        ];
        let is_live = !has_symmetry && view == Risk::Real && self.one_in(2);
        let options = [
            (has_symmetry, if self.one_in(5) { "SYMMETRY Turns" } else { "SYMMETRY Swaps" }),
            (has_view, "VIEW View"),
            (self.one_in(3), "CONSTRAINT Inside"),
            (self.one_in(4), "ACTION_CONSTRAINT Allowed"),
            (self.one_in(4), "PROPERTY Steps"),
            (is_live, "PROPERTY Live"),
        ];
        config.extend(options.iter().filter(|it| it.0).map(|it| it.1.to_owned()));
        let [inv, inside, allowed, steps] = [3, 2, 2, 3].map(|parts| self.claim(parts, palette));
        let subscript = if has_view && view < Risk::Real { "<<count, chosen>>" } else { "vars" };
        let module = format!(
            "{DEFINITIONS}
Init == count = [p \\in P |-> 0] /\\ chosen = {{}} /\\ owner = {start} /\\ tries = 0 /\\ trail = <<>>
        /\\ record = [phase |-> 0, steps |-> 0]
Next == {}
Spec == Init /\\ [][Next]_vars /\\ WF_vars(Next)
View == {shown}
Inv == {inv}
Inside == {inside}
Allowed == {allowed}' \\/ owner' = owner
Steps == [][{steps}' \\/ chosen' = chosen]_{subscript}
Live == {} ~> {}",
            actions.join(r" \/ "),
            self.test(palette),
            self.test(palette),
        );
        (Spec { module, config: config.join("\n") }, symmetry.max(view))
    }

    /// One that is seldom false, so that a reduction has something to hide.
    fn claim(&mut self, parts: usize, palette: Palette) -> String {
        let tests: Vec<_> = (0..parts).map(|_| self.test(palette)).collect();
        let measure = self.pick(&["record.phase", "Cardinality(chosen)"]);
        format!(r"({measure} = 0 \/ {})", tests.join(r" \/ "))
    }

    fn reduced_action(&mut self, palette: Palette) -> String {
        let inner = Palette { has_name: true, ..palette };
        let mut parts = Vec::from_iter(self.one_in(2).then(|| self.test(inner)));
        let changed = [self.random.usize(..4), self.random.usize(..4), self.random.usize(4..8)];
        for (index, variable) in VARIABLES.into_iter().enumerate() {
            parts.push(match changed.contains(&index) {
                true => self.update(variable, inner),
                false => format!("UNCHANGED {variable}"),
            });
        }
        let set = self.pick(&["P", "P", "P", "chosen", r"P \ chosen"]);
        format!(r"(\E p \in {set} : {})", parts.join(r" /\ "))
    }

    fn update(&mut self, variable: &str, palette: Palette) -> String {
        let (value, test) = (self.member(palette), self.test(palette));
        let forms: &[String] = &match variable {
            "count" => vec![
                "count' = [count EXCEPT ![p] = (@ + 1) % 3]".to_owned(),
                format!(r"count' = [q \in P |-> IF q = {value} THEN 1 ELSE count[q]]"),
            ],
            "chosen" => vec![
                format!(r"chosen' = (chosen \cup {{{value}}}) \cap P"),
                format!(r"chosen' = chosen \ {{{value}}}"),
                format!(r"chosen' \in {{{{}}, {{{value}}} \cap P}}"),
            ],
            "owner" => vec![
                format!("owner' = {value}"),
                format!("owner' = (IF {test} THEN p ELSE Nobody)"),
            ],
            "record" => vec![
                "record' = [record EXCEPT !.phase = 1 - @, !.steps = (@ + 1) % 3]".to_owned(),
                format!(
                    "record' = [phase |-> IF {test} THEN 1 ELSE 0, steps |-> 2 - record.steps]"
                ),
            ],
            "tries" => vec![
                "tries' = (tries + 1) % 3".to_owned(),
                r"(IF tries = 0 THEN tries' \in {1, 2} ELSE UNCHANGED tries)".to_owned(),
            ],
            _ => vec![
                "trail' = <<p>>".to_owned(),
                "trail' = (IF trail = <<>> THEN <<p>> ELSE <<>>)".to_owned(),
            ],
        };
        forms[self.random.usize(..forms.len())].clone()
    }

    /// One of the symmetric values, or `Nobody`.
    fn member(&mut self, palette: Palette) -> &'static str {
        let mut forms = vec!["owner"];
        if palette.symmetry == Risk::Real && self.one_in(4) {
            forms = vec![
                "Chief",
                "Leader",
                "Most",
                "Some(chosen)",
                r"Some(P \ chosen)",
                r"Some(chosen \cup {owner})",
                r"(CHOOSE pair \in {<<u, count[u]>> : u \in P} : TRUE)[1]",
                r"(CHOOSE pair \in (P \ chosen) \X P \cup {<<Nobody, 0, 0>>} : TRUE)[1]",
                r"Head(SetToSeq({u \in P : count[u] = count[Most]}))",
                "Picks[chosen]",
                "Lazily[record.phase]",
                r"Last(SetToSeq(chosen \cup {owner}))",
                "FoldSet(LAMBDA next, last : next, Nobody, chosen)",
            ];
            forms.extend(palette.has_name.then_some("Other(p)"));
        } else if palette.view == Risk::Real && self.one_in(6) {
            forms = vec!["Head(Append(trail, Nobody))"];
        } else if palette.has_name {
            forms.extend(["p", "p", "p"]);
        }
        self.pick(&forms)
    }

    fn test(&mut self, palette: Palette) -> String {
        let (value, other, bound) =
            (self.member(palette), self.member(palette), self.random.u32(1..3));
        let mut forms = vec![
            format!(r"{value} \in chosen"),
            format!(r"\E q \in P : q = {value} /\ count[q] < {bound}"),
            format!(r"\A q \in chosen : count[q] < {bound} \/ q = {value}"),
            format!("{value} = {other}"),
            format!("Cardinality(chosen) < {bound}"),
            format!("FoldSet(LAMBDA q, sum : sum + count[q], 0, chosen) < {bound}"),
            format!("FoldSet(LAMBDA q, n : IF q = {value} THEN n ELSE 1 + n, 0, chosen) < {bound}"),
            "record.phase = 0".to_owned(),
        ];
        if palette.symmetry >= Risk::Apparent {
            forms.push(format!("Sum(chosen) < {bound}"));
            forms.push(format!("Largest(P) < {bound}"));
            forms.push(format!("count[Most] < {bound}"));
            forms.push(format!("Len(SetToSeq(chosen)) < {bound}"));
        }
        if palette.symmetry == Risk::Real && self.one_in(3) {
            forms.push(format!(
                "FoldSet(LAMBDA q, n : IF q = {value} THEN n * 2 ELSE n + 1, 0, chosen) = 2"
            ));
            forms.push(r#"ToString({owner}) = "{b}""#.to_owned());
            forms.push(format!("Weigh(P, 0) = {bound}"));
            forms.push(format!(r"ENABLED (owner' = {value} /\ owner' \in chosen)"));
        }
        if palette.view == Risk::Real {
            forms.push(format!("tries < {bound}"));
            forms.push(format!("record.steps < {bound}"));
        }
        let form = &forms[self.random.usize(..forms.len())];
        format!("({}({form}))", self.pick(&["", "", "~"]))
    }
}
