//! Parses a model configuration.

use std::sync::Arc;

use pest::iterators::Pair;
use pest_derive::Parser;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binding, Config, Constant, Symmetry, nearest_keyword};
use crate::{
    Diagnostic, Sources, Span,
    ast::{Expr, ExprKind, Name},
    mismatch::{self, Mismatch},
    operators::canonical,
    text::BlankedText,
    with_stack,
};

type Result<T> = std::result::Result<T, Diagnostic>;
type Node<'a> = Pair<'a, Rule>;

#[derive(Parser)]
#[grammar = "config/grammar.pest"]
struct Grammar;

/// Parses a configuration: all of [`Sources::file_span`], or what
/// [`find_embedded_config`](crate::find_embedded_config) found.
pub fn parse_config(sources: &Sources, span: Span) -> Result<Config> {
    let code = BlankedText::new(sources, span, |_| {})?;
    let nodes = mismatch::parse::<Grammar, _>(&code.text, span, Rule::config, explain)?;
    let mut builder = ConfigBuilder {
        code: &code,
        config: Config::default(),
        single_keywords: FxHashMap::default(),
    };
    for section in nodes.filter(|node| node.as_rule() == Rule::section) {
        builder.section(&children(&section))?;
    }
    Ok(builder.config)
}

struct ConfigBuilder<'a> {
    code: &'a BlankedText,
    config: Config,
    /// Where each keyword that may appear only once did.
    single_keywords: FxHashMap<&'a str, Span>,
}

/// The children of a node, without its separators and closing bracket.
fn children<'a>(node: &Node<'a>) -> Vec<Node<'a>> {
    use Rule::{close_angles, close_brace, close_bracket, close_paren, comma, maps_to, union};
    let punctuation =
        [comma, union, maps_to, close_paren, close_bracket, close_brace, close_angles];
    node.clone().into_inner().filter(|child| !punctuation.contains(&child.as_rule())).collect()
}

impl<'a> ConfigBuilder<'a> {
    fn section(&mut self, parts: &[Node<'a>]) -> Result<()> {
        let (keyword, entries) = (&parts[0], &parts[1..]);
        match keyword.as_rule() {
            Rule::constant_keyword => {
                for entry in entries {
                    let constant = self.constant(entry)?;
                    self.config.constants.push(constant);
                }
            }
            Rule::list_keyword => {
                let names: Vec<_> = entries.iter().map(|entry| self.name(entry)).collect();
                match keyword.as_str().trim_end_matches('S') {
                    "INVARIANT" => &mut self.config.invariants,
                    "CONSTRAINT" => &mut self.config.constraints,
                    "ACTION_CONSTRAINT" => &mut self.config.action_constraints,
                    "POSTCONDITION" => &mut self.config.postconditions,
                    "_POSSIBLE" => &mut self.config.possible,
                    _ => &mut self.config.properties,
                }
                .extend(names);
            }
            Rule::single_keyword => {
                self.refuse_repeat(keyword)?;
                let name = Some(self.name(&entries[0]));
                match keyword.as_str() {
                    "INIT" => self.config.init = name,
                    "NEXT" => self.config.next = name,
                    "SPECIFICATION" => self.config.specification = name,
                    "VIEW" => self.config.view = name,
                    "ALIAS" => self.config.alias = name,
                    other => self.config.unsupported.extend(name.map(|it| (other.into(), it))),
                }
            }
            Rule::symmetry_keyword => {
                self.refuse_repeat(keyword)?;
                self.config.symmetry =
                    entries.iter().map(|entry| self.symmetry(entry)).collect::<Result<_>>()?;
            }
            _ => {
                let value = &entries[0];
                self.config.check_deadlock.push((value.as_str() == "TRUE", self.code.place(value)));
            }
        }
        Ok(())
    }

    fn refuse_repeat(&mut self, keyword: &Node<'a>) -> Result<()> {
        let span = self.code.place(keyword);
        match self.single_keywords.insert(keyword.as_str(), span) {
            None => Ok(()),
            Some(first) => Err(Diagnostic::error(format!("{} is given twice", keyword.as_str()))
                .at(span)
                .label(first, "first given here")
                .help("a configuration can have only one; remove the other")),
        }
    }

    fn constant(&mut self, node: &Node<'_>) -> Result<Constant> {
        let parts = children(node);
        let find = |rule| parts.iter().find(|part| part.as_rule() == rule);
        let arguments = find(Rule::arguments).map_or(Ok(Vec::new()), |list| self.values(list))?;
        let right = &parts[parts.len() - 1];
        Ok(Constant {
            name: self.name(&parts[0]),
            arguments,
            module: find(Rule::module).map(|module| self.name(module)),
            binding: match right.as_rule() {
                Rule::name => Binding::Replacement(self.name(right)),
                _ => Binding::Value(self.value(right)?),
            },
            span: self.code.place(node),
        })
    }

    fn symmetry(&mut self, node: &Node<'_>) -> Result<Symmetry> {
        let first = &children(node)[0];
        Ok(match first.as_rule() {
            Rule::name => Symmetry::PermutationsOf(self.name(first)),
            Rule::set => Symmetry::PermutationsOfValue(self.value(first)?),
            _ => Symmetry::Definition(self.name(node)),
        })
    }

    /// Joins the parts of `I!Op`.
    fn name(&self, node: &Node<'_>) -> Name {
        let parts = children(node);
        let span = self.code.place(&parts[0]).to(self.code.place(&parts[parts.len() - 1]));
        let parts: Vec<_> = parts.iter().map(|part| canonical(part.as_str())).collect();
        Name { text: parts.join("!").into(), span }
    }

    fn values(&mut self, node: &Node<'_>) -> Result<Vec<Expr>> {
        with_stack(|| children(node).iter().map(|child| self.value(child)).collect())
    }

    fn value(&mut self, node: &Node<'_>) -> Result<Expr> {
        let (text, span) = (node.as_str(), self.code.place(node));
        let kind =
            match node.as_rule() {
                Rule::boolean => ExprKind::Boolean(text == "TRUE"),
                Rule::integer => ExprKind::Integer(text.parse().map_err(|_| {
                    Diagnostic::error("this number does not fit in 64 bits").at(span)
                })?),
                Rule::string => ExprKind::String(self.word(&text[1..text.len() - 1])),
                Rule::model_value => ExprKind::ModelValue(self.word(text)),
                Rule::set => ExprKind::Set(self.values(node)?),
                Rule::tuple => ExprKind::Tuple(self.values(node)?),
                Rule::range => {
                    let name = Name { text: "..".into(), span };
                    ExprKind::Apply { name, arguments: self.values(node)? }
                }
                _ => ExprKind::Record(with_stack(|| self.fields(node))?),
            };
        Ok(Expr { kind, span })
    }

    fn fields(&mut self, record: &Node<'_>) -> Result<Vec<(Name, Expr)>> {
        let mut seen = FxHashSet::default();
        let mut fields = Vec::new();
        for field in children(record) {
            let sides = children(&field);
            let text = self.word(sides[0].as_str());
            let name = Name { text, span: self.code.place(&sides[0]) };
            if !seen.insert(name.text.clone()) {
                let error = Diagnostic::error(format!("the field `{name}` is given twice"));
                return Err(error.at(name.span));
            }
            fields.push((name, self.value(&sides[1])?));
        }
        Ok(fields)
    }

    fn word(&mut self, text: &str) -> Arc<str> {
        let text: Arc<str> = text.into();
        self.config.words.insert(text.clone());
        text
    }
}

const DESCRIPTIONS: &[(&[Rule], &str)] = &[
    (&[Rule::model_value], "a value"),
    (&[Rule::name, Rule::part, Rule::constant, Rule::word, Rule::field], "a name"),
    (&[Rule::section], "a keyword such as CONSTANT, SPECIFICATION or INVARIANT"),
    (&[Rule::equals], "`=`"),
    (&[Rule::gets], "`<-`"),
    (&[Rule::maps_to], "`|->`"),
    (&[Rule::comma], "`,`"),
    (&[Rule::close_paren], "`)`"),
    (&[Rule::close_bracket], "`]`"),
    (&[Rule::close_brace], "`}`"),
    (&[Rule::close_angles], "`>>`"),
];

#[cold]
fn explain(mismatch: &Mismatch<'_, Rule>) -> Diagnostic {
    if mismatch.expected == [Rule::boolean] {
        return mismatch.diagnostic(&["TRUE", "FALSE"]);
    }
    let mut expected = mismatch.describe(DESCRIPTIONS);
    if expected.is_empty() && mismatch.before.is_empty() {
        expected.push(DESCRIPTIONS[2].1);
    }
    let diagnostic = mismatch.diagnostic(&expected);
    // Under CONSTANT, a misspelt keyword passes for a name, and the error comes one token later.
    let recent = mismatch.recent(usize::from(mismatch.expects(Rule::equals)));
    let guesses = recent.filter_map(|token| Some((token.text, nearest_keyword(token.text)?)));
    let misspelt = guesses.filter(|(written, keyword)| written != keyword);
    if let Some((written, keyword)) = misspelt.last() {
        return diagnostic.help(format!("did you mean `{keyword}` for `{written}`?"));
    }
    if let Some(opener) = mismatch.open_construct() {
        return diagnostic.label(mismatch.span(opener), "inside this bracket");
    }
    diagnostic.help(match mismatch.found_text() {
        "," | ";" => "entries are separated by spaces or line breaks alone",
        _ if mismatch.expects(Rule::equals) => "give the constant a value, as in `N = 3`",
        "==" => "a constant is given a value with a single `=`",
        _ => {
            "a configuration holds names and literal values, not formulas: define a formula in the \
             module and name it here, as in `INVARIANT Safe` or `CONSTANT Limit <- MyLimit`"
        }
    })
}
