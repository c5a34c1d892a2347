//! The definitions and declarations of a translation, and which of them a translator wrote.
//!
//! They are read off its tokens, because a translation is often replaced for not parsing.

use std::collections::HashSet;
use std::ops::Range;

use tlars_syntax::scan::{Kind, Token, tokens};

use crate::ast::DEFAULT_VALUE;
use crate::expression::{closes, is_word, opens, outer_words};

/// What stands before the definitions of the `define` block.
pub(crate) const DEFINE_COMMENT: &str = "(* define statement *)";
/// The names that do not come from the algorithm.
const FIXED_NAMES: [&str; 7] =
    ["vars", "ProcSet", "Init", "Terminating", "Next", "Spec", "Termination"];
/// The words that start a unit which is no definition.
const KEYWORDS: &str = "EXTENDS VARIABLE VARIABLES CONSTANT CONSTANTS RECURSIVE INSTANCE ASSUME \
                        ASSUMPTION AXIOM THEOREM LEMMA PROPOSITION COROLLARY";

#[derive(Default)]
pub(crate) struct Units<'a>(pub Vec<Unit<'a>>);

pub(crate) struct Unit<'a> {
    /// The name that it defines, or its keyword.
    pub name: &'a str,
    /// Where that is, as bytes of the text.
    pub range: Range<usize>,
    /// All that follows the name.
    pub words: Vec<&'a str>,
    pub is_in_define_block: bool,
}

impl<'a> Units<'a> {
    pub(crate) fn of(text: &'a str) -> Self {
        let mut define_block = None;
        let is_code = |token: &Token| {
            if token.text == DEFINE_COMMENT {
                define_block.get_or_insert(token.start);
            }
            !matches!(token.kind, Kind::Space | Kind::Comment)
        };
        let tokens: Vec<_> = tokens(text).filter(is_code).collect();
        let starts = starts(text, &tokens);
        let ends = starts.iter().skip(1).map(|it| it.first).chain([tokens.len()]);
        let unit = |(start, end): (&UnitStart, usize)| {
            let range = tokens[start.name.start].start..tokens[start.name.end - 1].range().end;
            let name = &text[range.clone()];
            let ends_block = matches!(name, "VARIABLE" | "VARIABLES" | "vars");
            define_block.take_if(|&mut at| at < range.start && ends_block);
            Unit {
                name,
                words: tokens[start.name.end..end].iter().map(|token| token.text).collect(),
                is_in_define_block: define_block.is_some_and(|at| at < range.start),
                range,
            }
        };
        Self(starts.iter().zip(ends).map(unit).collect())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn definitions(&self) -> impl Iterator<Item = &Unit<'a>> {
        self.0.iter().filter(|unit| unit.is_definition())
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Unit<'a>> {
        self.0.iter().find(|unit| unit.name == name)
    }

    /// Whether the unit of this name has that word.
    pub(crate) fn mentions(&self, name: &str, word: &str) -> bool {
        self.get(name).is_some_and(|unit| unit.words.contains(&word))
    }

    /// Those that a translator wrote, and those that somebody has added.
    pub(crate) fn by_author(&self) -> (Vec<&Unit<'a>>, Vec<&Unit<'a>>) {
        let actions = self.actions();
        self.0.iter().partition(|unit| match unit.name {
            _ if unit.is_in_define_block => true,
            "VARIABLE" | "VARIABLES" => {
                self.get("vars").is_none() || unit.names().all(|it| self.mentions("vars", it))
            }
            "CONSTANT" => unit.names().eq([DEFAULT_VALUE]),
            "Terminating" | "Termination" => unit.words.contains(&"\"Done\""),
            name => FIXED_NAMES.contains(&name) || actions.contains(name),
        })
    }

    /// What `Next` leads to that has the form of a label's, a procedure's or a process's action.
    fn actions(&self) -> HashSet<&'a str> {
        let in_next = self.definitions().filter(|unit| self.mentions("Next", unit.name));
        if !self.mentions("vars", "pc") {
            // Then an action may have any form, but there is just one for each process.
            let sets = self.get("ProcSet").map_or(0, |unit| {
                1 + outer_words(unit.words.iter().copied()).filter(|it| it.1 == "\\cup").count()
            });
            let is_process =
                |unit: &&Unit| !unit.is_in_define_block && !FIXED_NAMES.contains(&unit.name);
            let processes: HashSet<_> = in_next.filter(is_process).map(|it| it.name).collect();
            return if processes.len() <= sets { processes } else { HashSet::new() };
        }
        let labels: HashSet<_> =
            self.definitions().filter(|unit| unit.is_label()).map(|unit| unit.name).collect();
        let steps = |unit: &Unit<'a>| unit.names().filter(|&it| it != "self").collect::<Vec<_>>();
        let is_routine = |unit: &&Unit<'a>| {
            !steps(unit).is_empty() && steps(unit).iter().all(|it| labels.contains(it))
        };
        let (routines, others): (Vec<_>, Vec<_>) = in_next.partition(is_routine);
        // Something leads to each label, and each is listed just once.
        let is_reached = |label: &&str| {
            let others = self.0.iter().filter(|it| it.name != *label);
            others.flat_map(|it| &it.words).any(|word| is_string(word, label))
        };
        let listings = |label: &str| {
            let lists = routines.iter().copied().chain(self.get("Next"));
            lists.filter(|it| it.words.contains(&label)).count()
        };
        let own_labels = others.iter().map(|it| it.name).filter(|it| labels.contains(it));
        let mut actions: HashSet<_> = own_labels.filter(is_reached).collect();
        for routine in &routines {
            let steps = steps(routine);
            actions.extend(steps.iter().all(|it| listings(it) == 1).then_some(routine.name));
            actions.extend(steps);
        }
        actions
    }
}

impl<'a> Unit<'a> {
    pub(crate) fn is_definition(&self) -> bool {
        !is_keyword(self.name)
    }

    /// A label's action is a list, of which the first item asks for `pc` to be its own name.
    pub(crate) fn is_label(&self) -> bool {
        let outer = outer_words(self.words.iter().copied()).map(|(_, word)| word);
        let start: Vec<_> = outer.filter(|word| !opens(word) && !closes(word)).take(5).collect();
        matches!(start[..], [_, _, "pc", "=", label] if is_string(label, self.name))
    }

    /// How often it reads a field of the top frame, as in `Head(stack).pc`.
    pub(crate) fn frame_reads(&self, field: &str) -> usize {
        let is_read = |at: &usize| {
            let outer = outer_words(self.words[*at..].iter().copied()).map(|(_, word)| word);
            self.words[*at..].starts_with(&["Head", "(", "stack"])
                && outer.take(5).eq(["Head", "(", ")", ".", field])
        };
        (0..self.words.len()).filter(is_read).count()
    }

    fn names(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.words.iter().copied().filter(|word| is_word(word))
    }
}

/// Positions among the tokens of a translation.
struct UnitStart {
    /// That of a unit's first token.
    first: usize,
    /// Those of its name or keyword.
    name: Range<usize>,
}

fn starts(text: &str, tokens: &[Token]) -> Vec<UnitStart> {
    let at = |first| UnitStart { first, name: first..first + 1 };
    let is_sign = |token: &Token| matches!(token.text, "==" | "≜");
    let (mut starts, mut open_lets) = (Vec::<UnitStart>::new(), 0_usize);
    for (index, token) in tokens.iter().enumerate() {
        let before = &tokens[starts.last().map_or(0, |start| start.name.end)..index];
        // A `LET` without its `IN` must not hide all that follows.
        if token.kind == Kind::Word && text[..token.start].ends_with('\n') {
            open_lets = 0;
        }
        match token.text {
            "LET" => open_lets += 1,
            "IN" => open_lets = open_lets.saturating_sub(1),
            _ if open_lets > 0 => {}
            word if is_keyword(word) && !before.last().is_some_and(is_sign) => {
                starts.push(at(index))
            }
            _ if is_sign(token) => starts.extend(match infix_length(text, before) {
                Some(length) => Some(UnitStart {
                    first: index - length - 2,
                    name: index - length - 1..index - 1,
                }),
                None => defined_name(before).map(|back| at(index - 1 - back)),
            }),
            _ => {}
        }
    }
    starts
}

/// The number of tokens in the operator, if these end in a line like `a ++ b`.
fn infix_length(text: &str, tokens: &[Token]) -> Option<usize> {
    let line = text[..tokens.last()?.start].rfind('\n').unwrap_or(0);
    let is_name = |token: &Token| is_word(token.text);
    match &tokens[tokens.partition_point(|token| token.start < line)..] {
        [left, operator @ .., right] if is_name(left) && is_name(right) => {
            (!operator.is_empty() && !operator.iter().any(is_name)).then_some(operator.len())
        }
        _ => None,
    }
}

/// How far from the end of these tokens the name stands that a following `==` defines.
fn defined_name(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0_usize;
    tokens.iter().rev().position(|token| {
        depth += usize::from(closes(token.text));
        let is_outside = depth == 0;
        depth = depth.saturating_sub(usize::from(opens(token.text)));
        is_outside
    })
}

fn is_string(word: &str, text: &str) -> bool {
    word.split('"').eq(["", text, ""])
}

fn is_keyword(word: &str) -> bool {
    word.starts_with(char::is_uppercase) && KEYWORDS.split(' ').any(|keyword| keyword == word)
}
