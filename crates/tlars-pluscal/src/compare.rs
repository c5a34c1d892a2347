//! Decides whether two translations say the same.
//!
//! They are compared token by token, after removing what differs between versions of the reference
//! translator, or with the line width and the algorithm's place in the file. Of the layout, only
//! which bullets line up is kept, since that is all that has meaning.

use std::rc::Rc;

use crate::expression::{ends_operand, is_word, outer_words};
use crate::parse;
use crate::text::Token;

/// How the message of an `assert` starts. The rest is a line and a column.
pub(crate) const ASSERTION_MESSAGE: &str = "Failure of assertion at";

/// A translation reduced to what matters.
#[derive(Default, PartialEq)]
pub(crate) struct NormalForm {
    /// All but `Spec`.
    definitions: Vec<Word>,
    /// The conjuncts of `Spec`, sorted.
    spec: Vec<Vec<String>>,
}

#[derive(Clone)]
struct Word {
    text: Rc<str>,
    /// Whether it starts a declaration or definition, as far as the layout shows.
    starts_unit: bool,
    /// For a bullet, how many of its list precede it, and how many lists enclose that list.
    bullet: Option<(usize, usize)>,
}

impl PartialEq for Word {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.bullet == other.bullet
    }
}

impl NormalForm {
    pub(crate) fn of(translation: &str) -> Self {
        let words = words(parse::tokens(translation).tokens());
        let mut form = Self::default();
        let mut terminating = false;
        for unit in words.chunk_by(|_, next| !next.starts_unit) {
            let normal = match &*unit[0].text {
                "VARIABLE" | "VARIABLES" => sorted_names(&unit[1..]),
                "vars" => sorted_names(unit),
                "Init" => without_outer_parentheses(unit),
                "Spec" => {
                    form.spec = conjuncts(unit.get(2..).unwrap_or_default());
                    continue;
                }
                // It follows from the rest, but a user's definition in its place would not.
                "Terminating" if is_terminating(unit.get(2..).unwrap_or_default()) => {
                    terminating = true;
                    continue;
                }
                "Next" if !terminating => with_named_termination(&uniform_unchanged(unit)),
                _ => uniform_unchanged(unit),
            };
            form.definitions.extend(normal);
        }
        form
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.definitions.is_empty() && self.spec.is_empty()
    }

    pub(crate) fn same_but_for_spec(&self, other: &Self) -> bool {
        self.definitions == other.definitions
    }

    /// How often the definition of `action` reads a field of the top frame, as in `Head(stack).pc`.
    pub(crate) fn frame_reads(&self, action: &str, field: &str) -> usize {
        let mut units = self.definitions.chunk_by(|_, next| !next.starts_unit);
        let unit = units.find(|unit| *unit[0].text == *action).unwrap_or_default();
        let is_read = |at: &usize| {
            let outer = outer_words(texts(&unit[*at..])).map(|(_, word)| word);
            texts(&unit[*at..]).take(3).eq(["Head", "(", "stack"])
                && outer.take(5).eq(["Head", "(", ")", ".", field])
        };
        (0..unit.len()).filter(is_read).count()
    }
}

fn words(tokens: &[Token]) -> Vec<Word> {
    // The open lists: the column of each, and how many bullets it has had.
    let mut lists: Vec<(usize, usize)> = Vec::new();
    let mut words = Vec::with_capacity(tokens.len());
    for (index, token) in tokens.iter().enumerate() {
        let is_junction = matches!(&*token.text, "/\\" | "\\/" | "∧" | "∨");
        lists.truncate(lists.partition_point(|&(column, _)| {
            column < token.column || (is_junction && column == token.column)
        }));
        let previous = index.checked_sub(1).map(|index| &*tokens[index].text);
        let continues = lists.last().is_some_and(|&(column, _)| column == token.column);
        if is_junction && !continues && !previous.is_some_and(ends_operand) {
            lists.push((token.column, 0));
        }
        let depth = lists.len();
        let bullet =
            lists.last_mut().filter(|(column, _)| *column == token.column).map(|(_, count)| {
                *count += 1;
                (*count - 1, depth)
            });
        let is_message =
            token.text.strip_prefix('"').is_some_and(|rest| rest.starts_with(ASSERTION_MESSAGE));
        let text = if is_message { ASSERTION_MESSAGE.into() } else { token.text.clone() };
        words.push(Word { text, starts_unit: token.column == 0, bullet });
    }
    words
}

fn plain(text: &str) -> Word {
    Word { text: text.into(), starts_unit: false, bullet: None }
}

fn texts(words: &[Word]) -> impl Iterator<Item = &str> {
    words.iter().map(|word| &*word.text)
}

/// `pc` has moved to the front of the lists of variables.
fn sorted_names(words: &[Word]) -> Vec<Word> {
    let mut sorted = words.to_vec();
    sorted.sort_by(|left, right| left.text.cmp(&right.text));
    sorted
}

/// Spells `UNCHANGED x` as `x' = x`, which the reference does when there is room.
fn uniform_unchanged(unit: &[Word]) -> Vec<Word> {
    let mut result = Vec::with_capacity(unit.len());
    let mut rest = unit;
    while let [first, tail @ ..] = rest {
        rest = tail;
        match tail {
            [name, after @ ..]
                if &*first.text == "UNCHANGED" && is_word(&name.text) && &*name.text != "vars" =>
            {
                result.extend([&*name.text, "'", "=", &name.text].map(plain));
                rest = after;
            }
            _ => result.push(first.clone()),
        }
    }
    result
}

/// Versions differ in which initial values they put in parentheses.
fn without_outer_parentheses(init: &[Word]) -> Vec<Word> {
    let mut result = Vec::new();
    for conjunct in init.chunk_by(|_, next| !matches!(next.bullet, Some((_, 1)))) {
        match conjunct {
            [_, _, _, open, value @ .., _]
                if &*open.text == "(" && outer_words(texts(&conjunct[3..])).count() == 2 =>
            {
                result.extend_from_slice(&conjunct[..3]);
                result.extend_from_slice(value);
            }
            _ => result.extend_from_slice(conjunct),
        }
    }
    result
}

fn is_terminating(formula: &[Word]) -> bool {
    let bare: String = texts(formula).filter(|word| !matches!(*word, "(" | ")" | "/\\")).collect();
    bare == "pc=\"Done\"UNCHANGEDvars"
        || bare == "\\Aself\\inProcSet:pc[self]=\"Done\"UNCHANGEDvars"
}

/// Old versions write the formula for `Terminating` into `Next`.
fn with_named_termination(next: &[Word]) -> Vec<Word> {
    match next.iter().rposition(|word| &*word.text == "\\/") {
        Some(last) if is_terminating(&next[last + 1..]) => {
            [&next[..=last], &[plain("Terminating")]].concat()
        }
        _ => next.to_vec(),
    }
}

/// How fairness conditions are grouped into lines and ordered has no meaning.
fn conjuncts(spec: &[Word]) -> Vec<Vec<String>> {
    let cuts = outer_words(texts(spec)).filter(|(_, word)| matches!(*word, "/\\" | ":"));
    let mut start = 0;
    let mut conjuncts = Vec::new();
    for end in cuts.map(|(index, _)| index).chain([spec.len()]) {
        conjuncts
            .extend((start < end).then(|| texts(&spec[start..end]).map(String::from).collect()));
        start = end + 1;
    }
    conjuncts.sort();
    conjuncts
}
