//! Turns pest's pairs into the syntax tree, in which the two syntaxes look the same.

use tlars_syntax::Span;

use pest::iterators::Pair;

use super::{Rule, text_of};
use crate::ast::{
    AfterCall, Algorithm, Binding, Block, Declaration, Fairness, Kind, Label, Modifier, Name,
    Relation, Role, Routine, Statement,
};
use crate::code::Code;
use crate::error::{Result, fault};
use crate::text::Text;

type Node<'a> = Pair<'a, Rule>;

pub(super) struct AlgorithmBuilder<'a> {
    pub(super) code: &'a Code<'a>,
}

impl AlgorithmBuilder<'_> {
    pub(super) fn algorithm(&self, node: Node) -> Result<Algorithm> {
        let mut algorithm = Algorithm::default();
        for part in node.clone().into_inner() {
            match part.as_rule() {
                Rule::kw_fair => algorithm.fair = true,
                Rule::variables => algorithm.globals = self.declarations(Some(part)),
                Rule::c_define | Rule::p_define => algorithm.definitions = self.definitions(part),
                Rule::c_macro | Rule::p_macro => algorithm.macros.push(self.routine(&part)?),
                Rule::c_procedure | Rule::p_procedure | Rule::c_process | Rule::p_process => {
                    algorithm.routines.push(self.routine(&part)?);
                }
                Rule::c_body | Rule::p_body => algorithm.routines.push(Routine {
                    name: Name { text: "".into(), span: self.name(&node).span },
                    role: Role::Main,
                    parameters: Vec::new(),
                    locals: Vec::new(),
                    body: self.block(part)?,
                }),
                _ => {}
            }
        }
        Ok(algorithm)
    }

    fn definitions(&self, node: Node) -> Text {
        let mut parts: Vec<_> = node.into_inner().collect();
        let is_end = |part: &Node| matches!(part.as_rule(), Rule::close_brace | Rule::kw_end);
        parts.truncate(parts.iter().rposition(is_end).unwrap_or(parts.len()));
        let braced = parts.get(1).is_some_and(|part| part.as_rule() == Rule::open_brace);
        text_of(parts.into_iter().skip(1 + usize::from(braced)), self.code)
    }

    fn routine(&self, node: &Node) -> Result<Routine> {
        let (name, role) = match child(node, Rule::binding) {
            None => (self.name(node), Role::Procedure),
            Some(binding) => {
                let fairness = child(node, Rule::fairness).map(|fair| {
                    child(&fair, Rule::plus).map_or(Fairness::Weak, |_| Fairness::Strong)
                });
                let identity = self.binding(&binding);
                (self.name(&binding), Role::Process { identity, fairness })
            }
        };
        Ok(Routine {
            name,
            role,
            parameters: self.declarations(child(node, Rule::parameters)),
            locals: self.declarations(child(node, Rule::variables)),
            body: self.blocks(node)?.pop().unwrap_or_default(),
        })
    }

    fn declarations(&self, list: Option<Node>) -> Vec<Declaration> {
        let declaration = |node: Node| Declaration {
            name: self.name(&node),
            initial: child(&node, Rule::expression).map(|_| self.binding(&node)),
        };
        list.iter().flat_map(|list| children(list, Rule::declaration)).map(declaration).collect()
    }

    fn binding(&self, node: &Node) -> Binding {
        let relation = child(node, Rule::member).map_or(Relation::Equal, |_| Relation::In);
        Binding { relation, value: self.expressions(node).remove(0) }
    }

    /// The blocks directly under `node`, an `elsif` being a block with one `if` in it.
    fn blocks(&self, node: &Node) -> Result<Vec<Block>> {
        let blocks = node.clone().into_inner().filter_map(|part| match part.as_rule() {
            Rule::c_body | Rule::c_branch | Rule::p_body => Some(self.block(part)),
            Rule::p_elsif => Some(self.statement(&part).map(Vec::from_iter)),
            _ => None,
        });
        blocks.collect()
    }

    fn block(&self, node: Node) -> Result<Block> {
        let mut block = Block::new();
        for labelled in node.into_inner() {
            if !matches!(labelled.as_rule(), Rule::c_statement | Rule::p_statement) {
                continue;
            }
            let mut statements = self.blocks(&labelled)?.concat();
            for part in labelled.clone().into_inner() {
                statements.extend(self.statement(&part)?);
            }
            if let Some(label) = child(&labelled, Rule::label)
                && let Some(second) = statements[0].label.replace(self.label(&label))
            {
                let hint = "a statement takes one label: remove one of them";
                return Err(fault("two labels in a row", second.name.span, hint));
            }
            statements.into_iter().for_each(|statement| append(&mut block, statement));
        }
        Ok(block)
    }

    fn label(&self, node: &Node) -> Label {
        let modifier = node.clone().into_inner().find_map(|part| match part.as_rule() {
            Rule::plus => Some(Modifier::Strong),
            Rule::minus => Some(Modifier::Unfair),
            _ => None,
        });
        Label { name: self.name(node), modifier }
    }

    /// Gives `None` for a node that is not a statement, such as punctuation.
    fn statement(&self, node: &Node) -> Result<Option<Statement>> {
        let kind = match node.as_rule() {
            Rule::c_if | Rule::p_if | Rule::p_elsif => Kind::If,
            Rule::c_either | Rule::p_either => Kind::Either,
            Rule::c_while | Rule::p_while => Kind::While,
            Rule::c_with | Rule::p_with => {
                let bound = |one| (self.name(&one), self.binding(&one).relation);
                Kind::With(children(node, Rule::binding).map(bound).collect())
            }
            Rule::assignments => {
                Kind::Assign(children(node, Rule::assignment).map(|one| self.name(&one)).collect())
            }
            Rule::await_statement => Kind::Await,
            Rule::print_statement => Kind::Print,
            Rule::assert_statement => Kind::Assert,
            Rule::goto_statement => Kind::Goto(self.name(node)),
            Rule::kw_skip => Kind::Skip,
            Rule::kw_return => Kind::Return,
            Rule::call_statement => {
                Kind::Call { procedure: self.name(node), after: AfterCall::Continue }
            }
            Rule::macro_call => Kind::Macro(self.name(node)),
            _ => return Ok(None),
        };
        let (expressions, mut blocks) = (self.expressions(node), self.blocks(node)?);
        blocks.extend((matches!(kind, Kind::If) && blocks.len() == 1).then(Block::new));
        let span = self.span(node);
        Ok(Some(Statement { label: None, kind, expressions, blocks, span, macro_call: None }))
    }

    fn expressions(&self, node: &Node) -> Vec<Text> {
        let each = node.clone().into_inner().map(|part| match part.as_rule() {
            Rule::expression | Rule::path => vec![text_of(part.into_inner(), self.code)],
            Rule::assignment | Rule::binding => self.expressions(&part),
            _ => Vec::new(),
        });
        each.flatten().collect()
    }

    fn name(&self, parent: &Node) -> Name {
        let node = child(parent, Rule::name).expect("the grammar puts a name here");
        Name { text: node.as_str().into(), span: self.span(&node) }
    }

    fn span(&self, node: &Node) -> Span {
        let start = node.as_span().start();
        self.code.span.part(&(start..start + node.as_str().trim_end().len()))
    }
}

/// A `return` or `goto` straight after a `call` belongs to the call: it says where to return to.
fn append(block: &mut Block, statement: Statement) {
    let continuation = match &statement.kind {
        Kind::Return if statement.label.is_none() => AfterCall::Return,
        Kind::Goto(target) if statement.label.is_none() => AfterCall::Goto(target.clone()),
        _ => return block.push(statement),
    };
    match block.last_mut() {
        Some(Statement {
            kind: Kind::Call { after: after @ AfterCall::Continue, .. },
            span,
            ..
        }) => {
            *after = continuation;
            span.end = statement.span.end;
        }
        _ => block.push(statement),
    }
}

fn child<'a>(node: &Node<'a>, rule: Rule) -> Option<Node<'a>> {
    children(node, rule).next()
}

fn children<'a>(node: &Node<'a>, rule: Rule) -> impl Iterator<Item = Node<'a>> + use<'a> {
    node.clone().into_inner().filter(move |part| part.as_rule() == rule)
}
