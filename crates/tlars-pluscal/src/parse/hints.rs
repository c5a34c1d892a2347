//! Guesses what was meant where an algorithm does not parse.

use tlars_syntax::COMMENT_HINT;
use tlars_syntax::scan::{Kind, Token};

use super::{Mismatch, Rule, is_keyword};

const EITHER_OR: &str =
    r"in a condition, or is written `\/`; `or` belongs to `either`, and `||` joins assignments";
const NO_RESULT: &str =
    "a procedure returns no value: let it assign to a variable, and read that after the `call`";
const SEQUENCE: &str = "separate statements with `;`, or join assignments made at once with `||`";
const LOOP: &str =
    r"the only loop is `while`; to set every entry at once, write `f := [i \in S |-> ...]`";

/// The last token of a statement that has swallowed the start of the next assignment.
pub(super) fn lacks_semicolon<'a>(mismatch: &Mismatch<'a>) -> Option<Token<'a>> {
    let last = match &mismatch.before[..target_start(mismatch)?] {
        [.., last, _, Token { text: ":", .. }] | [.., last] => last,
        [] => return None,
    };
    let is_operand_end = (matches!(last.kind, Kind::Word | Kind::String) && !is_keyword(last.text))
        || matches!(last.text, ")" | "]" | "}" | ">>");
    let is_swallowed = mismatch.found_text() == ":="
        && mismatch.expects(Rule::semicolon)
        && !mismatch.expects(Rule::kw_do);
    (is_swallowed && is_operand_end && mismatch.expects(Rule::open_tuple)).then_some(*last)
}

pub(super) fn hint(mismatch: &Mismatch) -> String {
    foreign_statement(mismatch)
        .or_else(|| foreign_assignment(mismatch))
        .or_else(|| unclosed_block(mismatch))
        .unwrap_or_else(|| misplaced_token(mismatch).unwrap_or(general_hint(mismatch)).to_owned())
}

/// An unknown word is read as the start of an assignment.
fn foreign_statement(mismatch: &Mismatch) -> Option<String> {
    let is_head = mismatch.expects(Rule::becomes) && !matches!(mismatch.found_text(), "=" | "'");
    let word = if is_head { mismatch.previous_text() } else { mismatch.found_text() };
    if !is_head && is_label_or_target(mismatch) {
        return None;
    }
    let lower = word.to_lowercase();
    let hint = match &*lower {
        "elif" | "elseif" | "elsif" if has_braces(mismatch) => "with braces, write `else if (...)`",
        "elif" | "elseif" => "write `elsif`",
        "endif" | "fi" => "write `end if`",
        "endwhile" | "od" => "write `end while`",
        "for" | "foreach" if is_head => LOOP,
        "break" | "continue" if is_head => "jump with `goto` and a label",
        "pass" if is_head => "the statement that does nothing is `skip`",
        "unchanged" if is_head => "remove it: a variable that is not assigned keeps its value",
        "int" | "bool" | "var" | "let" => {
            r"variables have no type, and are declared at the top: `variables x = 0, y \in S;`"
        }
        _ if lower != word && is_keyword(&lower) => {
            &format!("PlusCal's keywords are in lower case: write `{lower}`")
        }
        _ => return None,
    };
    Some(hint.to_owned())
}

fn foreign_assignment(mismatch: &Mismatch) -> Option<String> {
    let start = target_start(mismatch).filter(|_| mismatch.expects(Rule::becomes))?;
    let target: String = mismatch.before[start..].iter().take(20).map(|it| it.text).collect();
    Some(match mismatch.rest().take(2).collect::<Vec<_>>()[..] {
        ["'", ..] => format!("PlusCal has no primes: write `{target} := ...`"),
        [twice @ ("++" | "--"), ..] => format!("write `{target} := {target} {} 1`", &twice[1..]),
        [sign @ ("+" | "-" | "*"), "=", ..] => format!("write `{target} := {target} {sign} ...`"),
        ["=" | "==" | "<-", ..] => format!("an assignment is written `{target} := value`"),
        _ if mismatch.before[..start].last()?.text == "||" => EITHER_OR.to_owned(),
        [r"\in", ..] => format!(r"to choose a value, assign `{target} := v` in a `with (v \in S)`"),
        _ => "a statement is an assignment `x := value`, or starts with a keyword such as `await`"
            .to_owned(),
    })
}

fn unclosed_block(mismatch: &Mismatch) -> Option<String> {
    let [rule] = mismatch.expected else { return None };
    let rule = format!("{rule:?}");
    let keyword = rule.strip_prefix("kw_").filter(|_| mismatch.previous_text() == "end")?;
    let is_chained = |pair: &[Token<'_>]| (pair[0].text, pair[1].text) == ("else", "if");
    let mut hint = format!("the `{keyword}` that is open here must end with `end {keyword}`");
    if keyword == "if" && mismatch.found_text() != ";" && mismatch.before.windows(2).any(is_chained)
    {
        hint += "; `else if` opens a second one, and `elsif` does not";
    }
    Some(hint)
}

fn misplaced_token(mismatch: &Mismatch) -> Option<&'static str> {
    let in_expression = mismatch.expects(Rule::open_tuple);
    let wants_body = mismatch.expects(Rule::kw_then) || mismatch.expects(Rule::kw_do);
    let next_word = mismatch.rest().find(|word| matches!(*word, "then" | "do" | ";"));
    let is_condition = (wants_body && next_word.is_some_and(|word| word != ";"))
        || ["await", "when", "assert"].iter().any(|word| is_after(mismatch, word, ";"))
        || (mismatch.expects(Rule::close_paren) && has_braces(mismatch));
    Some(match (mismatch.previous_text(), mismatch.found_text()) {
        (_, "//" | "#") | ("/", "*") => COMMENT_HINT,
        (_, "/") if mismatch.rest().nth(1).is_some_and(|next| next.starts_with('*')) => {
            COMMENT_HINT
        }
        (_, "if") if mismatch.expects(Rule::expression) => {
            "inside an expression, write `IF condition THEN a ELSE b`, in capitals"
        }
        (_, "call") if mismatch.expects(Rule::expression) => NO_RESULT,
        ("return", found)
            if mismatch.expects(Rule::semicolon)
                && !found.is_empty()
                && !is_keyword(found)
                && !is_label_or_target(mismatch) =>
        {
            NO_RESULT
        }
        (_, "or" | "||") if in_expression => EITHER_OR,
        (_, ":=") if mismatch.expects(Rule::equals) => {
            "a first value is given with `=`: `x = value`"
        }
        (_, "in") if mismatch.expects(Rule::member) => {
            r"membership is written `\in`, with a backslash"
        }
        (_, ":=") if is_condition => "a comparison is written `=`; `:=` assigns",
        (_, ":") if mismatch.expects(Rule::kw_begin) => {
            "after the variables, the statements start with `begin`, or with `{` in the syntax with braces"
        }
        _ if mismatch.expects(Rule::kw_then) => {
            "write `if condition then ... end if`, in lower case"
        }
        _ if mismatch.expects(Rule::kw_do) => "write `do`, in lower case, before the body",
        (_, ":=") if mismatch.expects(Rule::close_brace) && !has_braces(mismatch) => {
            "this algorithm uses `begin` and `end`, so its blocks have no braces: write `if c then ... end if` and `while c do ... end while`"
        }
        (_, ":=") if mismatch.expects(Rule::close_bracket) => {
            "inside brackets, write `[f EXCEPT ![i] = value]` or `[field |-> value]`"
        }
        (")", ":=") if !in_expression => {
            "an entry of a function is written with square brackets: `f[i] := value`"
        }
        (_, ":=" | ",") if mismatch.expects(Rule::semicolon) && in_expression => SEQUENCE,
        (_, "then" | "do" | "begin" | "end") if has_braces(mismatch) => {
            "this algorithm uses braces: write `if (c) { ... }` and `while (c) { ... }`"
        }
        ("if" | "while" | "with" | "process", _) if mismatch.expected == [Rule::open_paren] => {
            "in an algorithm with braces, what follows this keyword goes in parentheses"
        }
        ("{" | ":" | "then" | "do" | "else" | "begin", "}" | "end") => {
            "a block or a label needs a statement; `skip` does nothing"
        }
        (_, ";")
            if is_after(mismatch, "define", "end") && !has_braces(mismatch) && in_expression =>
        {
            "the definitions of a `define` block have no `;` after them"
        }
        (_, ";") if is_after(mismatch, "for", ";") => LOOP,
        _ if mismatch.expects(Rule::member)
            && is_after(mismatch, "process", ";")
            && !mismatch.expects(Rule::semicolon) =>
        {
            r"a process needs an identity: `Name = 1` for one, or `Name \in 1..3` for several"
        }
        _ => return None,
    })
}

fn general_hint(mismatch: &Mismatch) -> &'static str {
    match mismatch.found_text() {
        "" => "something that was opened is not closed",
        _ if mismatch.found.is_some_and(|token| token.kind == Kind::UnclosedString) => {
            "a string must end on the line where it starts"
        }
        "variable" | "variables" | "define" | "macro" | "procedure" => {
            "an algorithm has, in this order: variables, define, macros, procedures, processes"
        }
        _ if mismatch.expects(Rule::semicolon) => "is a `;` missing after the previous statement?",
        _ => "check that the brackets and blocks before this point are closed",
    }
}

/// The position in `before` of the `x` of a final `x[i].field`.
fn target_start(mismatch: &Mismatch) -> Option<usize> {
    let mut depth = 0_isize;
    (0..mismatch.before.len())
        .rfind(|&at| {
            let token = &mismatch.before[at];
            depth += isize::from(token.text == "]") - isize::from(token.text == "[");
            let is_field = at > 0 && mismatch.before[at - 1].text == ".";
            depth == 0 && !is_field && !matches!(token.text, "[" | ".")
        })
        .filter(|&at| mismatch.before[at].kind == Kind::Word)
}

fn is_label_or_target(mismatch: &Mismatch) -> bool {
    matches!(mismatch.rest().nth(1), Some(":" | ":="))
}

/// Whether `word` has occurred since the last `boundary`, other than in `end word`.
fn is_after(mismatch: &Mismatch, word: &str, boundary: &str) -> bool {
    let last =
        mismatch.before.iter().rposition(|token| token.text == word || token.text == boundary);
    last.is_some_and(|at| mismatch.before[at].text == word && mismatch.before[at - 1].text != "end")
}

fn has_braces(mismatch: &Mismatch) -> bool {
    let mut opening = mismatch.before.iter().skip_while(|token| token.text != "algorithm");
    opening.nth(2).is_some_and(|token| token.text == "{")
}
