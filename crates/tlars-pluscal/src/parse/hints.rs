//! Guesses what was meant where an algorithm does not parse.

use tlars_syntax::scan::{Kind, Token, tokens};

use super::{Rule, is_keyword};

const EITHER_OR: &str =
    r"in a condition, or is written `\/`; `or` belongs to `either`, and `||` joins assignments";
const COMMENT: &str = r"comments are written `\* to the end of the line` or `(* like this *)`";
const NO_RESULT: &str =
    "a procedure returns no value: let it assign to a variable, and read that after the `call`";
const SEQUENCE: &str = "separate statements with `;`, or join assignments made at once with `||`";
const LOOP: &str =
    r"the only loop is `while`; to set every entry at once, write `f := [i \in S |-> ...]`";

/// The place where the grammar failed.
pub(super) struct ParseFailure<'a> {
    before: Vec<Token<'a>>,
    /// The words from there on.
    rest: Vec<&'a str>,
    expected: &'a [Rule],
}

impl<'a> ParseFailure<'a> {
    pub(super) fn new(code: &'a str, offset: usize, expected: &'a [Rule]) -> Self {
        let visible = |text| tokens(text).filter(|token| token.kind != Kind::Space);
        let rest = visible(&code[offset..]).map(|token| token.text).collect();
        Self { before: visible(&code[..offset]).collect(), rest, expected }
    }

    /// The last token of a statement that has swallowed the start of the next assignment.
    pub(super) fn lacks_semicolon(&self) -> Option<&Token<'a>> {
        let last = match &self.before[..self.target_start()?] {
            [.., last, _, Token { text: ":", .. }] | [.., last] => last,
            [] => return None,
        };
        let is_operand_end = (matches!(last.kind, Kind::Word | Kind::String)
            && !is_keyword(last.text))
            || matches!(last.text, ")" | "]" | "}" | ">>");
        let is_swallowed =
            self.found() == ":=" && self.expects(Rule::semicolon) && !self.expects(Rule::kw_do);
        (is_swallowed && is_operand_end && self.expects(Rule::open_tuple)).then_some(last)
    }

    pub(super) fn hint(&self) -> String {
        (self.foreign_statement())
            .or_else(|| self.foreign_assignment())
            .or_else(|| self.unclosed_block())
            .unwrap_or_else(|| self.misplaced_token().unwrap_or(self.general_hint()).to_owned())
    }

    /// An unknown word is read as the start of an assignment.
    fn foreign_statement(&self) -> Option<String> {
        let is_head = self.expects(Rule::becomes) && !matches!(self.found(), "=" | "'");
        let word = if is_head { self.previous() } else { self.found() };
        if !is_head && self.is_label_or_target() {
            return None;
        }
        let lower = word.to_lowercase();
        let hint = match &*lower {
            "elif" | "elseif" | "elsif" if self.has_braces() => {
                "with braces, write `else if (...)`"
            }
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

    fn foreign_assignment(&self) -> Option<String> {
        let start = self.target_start().filter(|_| self.expects(Rule::becomes))?;
        let target: String = self.before[start..].iter().take(20).map(|it| it.text).collect();
        Some(match self.rest[..] {
            ["'", ..] => format!("PlusCal has no primes: write `{target} := ...`"),
            [twice @ ("++" | "--"), ..] => format!("write `{target} := {target} {} 1`", &twice[1..]),
            [sign @ ("+" | "-" | "*"), "=", ..] => format!("write `{target} := {target} {sign} ...`"),
            ["=" | "==" | "<-", ..] => format!("an assignment is written `{target} := value`"),
            _ if self.before[..start].last()?.text == "||" => EITHER_OR.to_owned(),
            [r"\in", ..] => format!(r"to choose a value, assign `{target} := v` in a `with (v \in S)`"),
            _ => "a statement is an assignment `x := value`, or starts with a keyword such as `await`"
                .to_owned(),
        })
    }

    fn unclosed_block(&self) -> Option<String> {
        let [rule] = self.expected else { return None };
        let rule = format!("{rule:?}");
        let keyword = rule.strip_prefix("kw_").filter(|_| self.previous() == "end")?;
        let is_chained = |pair: &[Token<'_>]| (pair[0].text, pair[1].text) == ("else", "if");
        let mut hint = format!("the `{keyword}` that is open here must end with `end {keyword}`");
        if keyword == "if" && self.found() != ";" && self.before.windows(2).any(is_chained) {
            hint += "; `else if` opens a second one, and `elsif` does not";
        }
        Some(hint)
    }

    fn misplaced_token(&self) -> Option<&'static str> {
        let in_expression = self.expects(Rule::open_tuple);
        let wants_body = self.expects(Rule::kw_then) || self.expects(Rule::kw_do);
        let next_word = self.rest.iter().find(|word| matches!(**word, "then" | "do" | ";"));
        let is_condition = (wants_body && next_word.is_some_and(|word| *word != ";"))
            || ["await", "when", "assert"].iter().any(|word| self.is_after(word, ";"))
            || (self.expects(Rule::close_paren) && self.has_braces());
        Some(match (self.previous(), self.found()) {
            (_, "//" | "#") | ("/", "*") => COMMENT,
            (_, "/") if self.rest.get(1).is_some_and(|next| next.starts_with('*')) => COMMENT,
            (_, "if") if self.expects(Rule::expression) => {
                "inside an expression, write `IF condition THEN a ELSE b`, in capitals"
            }
            (_, "call") if self.expects(Rule::expression) => NO_RESULT,
            ("return", found)
                if self.expects(Rule::semicolon)
                    && !found.is_empty()
                    && !is_keyword(found)
                    && !self.is_label_or_target() =>
            {
                NO_RESULT
            }
            (_, "or" | "||") if in_expression => EITHER_OR,
            (_, ":=") if self.expects(Rule::equals) => {
                "a first value is given with `=`: `x = value`"
            }
            (_, "in") if self.expects(Rule::member) => {
                r"membership is written `\in`, with a backslash"
            }
            (_, ":=") if is_condition => "a comparison is written `=`; `:=` assigns",
            (_, ":") if self.expects(Rule::kw_begin) => {
                "after the variables, the statements start with `begin`, or with `{` in the syntax with braces"
            }
            _ if self.expects(Rule::kw_then) => {
                "write `if condition then ... end if`, in lower case"
            }
            _ if self.expects(Rule::kw_do) => "write `do`, in lower case, before the body",
            (_, ":=") if self.expects(Rule::close_brace) && !self.has_braces() => {
                "this algorithm uses `begin` and `end`, so its blocks have no braces: write `if c then ... end if` and `while c do ... end while`"
            }
            (_, ":=") if self.expects(Rule::close_bracket) => {
                "inside brackets, write `[f EXCEPT ![i] = value]` or `[field |-> value]`"
            }
            (")", ":=") if !in_expression => {
                "an entry of a function is written with square brackets: `f[i] := value`"
            }
            (_, ":=" | ",") if self.expects(Rule::semicolon) && in_expression => SEQUENCE,
            (_, "then" | "do" | "begin" | "end") if self.has_braces() => {
                "this algorithm uses braces: write `if (c) { ... }` and `while (c) { ... }`"
            }
            ("if" | "while" | "with" | "process", _) if self.expected == [Rule::open_paren] => {
                "in an algorithm with braces, what follows this keyword goes in parentheses"
            }
            ("{" | ":" | "then" | "do" | "else" | "begin", "}" | "end") => {
                "a block or a label needs a statement; `skip` does nothing"
            }
            (_, ";") if self.is_after("define", "end") && !self.has_braces() && in_expression => {
                "the definitions of a `define` block have no `;` after them"
            }
            (_, ";") if self.is_after("for", ";") => LOOP,
            _ if self.expects(Rule::member)
                && self.is_after("process", ";")
                && !self.expects(Rule::semicolon) =>
            {
                r"a process needs an identity: `Name = 1` for one, or `Name \in 1..3` for several"
            }
            _ => return None,
        })
    }

    fn general_hint(&self) -> &'static str {
        match self.found() {
            "" => "something that was opened is not closed",
            text if tokens(text).any(|token| token.kind == Kind::UnclosedString) => {
                "a string must end on the line where it starts"
            }
            "variable" | "variables" | "define" | "macro" | "procedure" => {
                "an algorithm has, in this order: variables, define, macros, procedures, processes"
            }
            _ if self.expects(Rule::semicolon) => "is a `;` missing after the previous statement?",
            _ => "check that the brackets and blocks before this point are closed",
        }
    }

    /// The position in `before` of the `x` of a final `x[i].field`.
    fn target_start(&self) -> Option<usize> {
        let mut depth = 0_isize;
        (0..self.before.len())
            .rfind(|&at| {
                let token = &self.before[at];
                depth += isize::from(token.text == "]") - isize::from(token.text == "[");
                let is_field = at > 0 && self.before[at - 1].text == ".";
                depth == 0 && !is_field && !matches!(token.text, "[" | ".")
            })
            .filter(|&at| self.before[at].kind == Kind::Word)
    }

    fn is_label_or_target(&self) -> bool {
        matches!(self.rest.get(1), Some(&(":" | ":=")))
    }

    /// Whether `word` has occurred since the last `boundary`, other than in `end word`.
    fn is_after(&self, word: &str, boundary: &str) -> bool {
        let last =
            self.before.iter().rposition(|token| token.text == word || token.text == boundary);
        last.is_some_and(|at| self.before[at].text == word && self.before[at - 1].text != "end")
    }

    fn has_braces(&self) -> bool {
        let mut opening = self.before.iter().skip_while(|token| token.text != "algorithm");
        opening.nth(2).is_some_and(|token| token.text == "{")
    }

    fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    fn previous(&self) -> &'a str {
        self.before.last().map_or("", |token| token.text)
    }

    fn found(&self) -> &'a str {
        self.rest.first().copied().unwrap_or("")
    }
}
