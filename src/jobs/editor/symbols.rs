//! The names that a file declares, and where each can be used.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use crate::base::error::{Errors, Source, Span};
use crate::language::syntax::ast::{Decl, Def, Domain, Expr, ExprKind, Item, Name, Stmt, VarDecl};
use crate::language::syntax::outline::{Outline, Passage};
use crate::language::syntax::walk::Node;
use crate::language::syntax::{Lexeme, Token, tokenise};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Parameter,
    Type,
    /// One of the values of an enumeration.
    Value,
    Variable,
    Message,
    Definition,
    Procedure,
    Group,
    Agent,
    /// A name that a loop, a quantifier, a definition or a family binds.
    Index,
    Test,
    Specification,
    Goal,
}

/// A declared name.
pub struct Symbol {
    pub name: Name,
    pub kind: SymbolKind,
    /// The agent in which it is declared.
    pub agent: Option<String>,
    /// The text that declares it. For an agent, that is all of the agent.
    pub extent: Range<usize>,
    /// The comments above and after its declaration.
    pub(super) comment: String,
    /// The stretch of its file in which it can be used, unless that is all of its agent or of the model.
    pub(super) scope: Option<Range<usize>>,
}

impl Symbol {
    pub(super) fn is_outlined(&self) -> bool {
        !matches!(self.kind, SymbolKind::Index | SymbolKind::Value)
    }

    /// Whether an expression or a statement can name it. The others are named on the command line.
    pub(super) fn is_usable(&self) -> bool {
        !matches!(
            self.kind,
            SymbolKind::Test | SymbolKind::Specification | SymbolKind::Goal
        )
    }

    /// The text that declares it, without the body of an agent or a procedure.
    pub fn declaration(&self) -> String {
        let text = &self.name.span.source.text;
        let code = &text[self.extent.clone()];
        let has_body = matches!(self.kind, SymbolKind::Agent | SymbolKind::Procedure);
        let head = if has_body {
            code.split('{').next().unwrap_or(code)
        } else {
            code
        };
        let margin = text[..self.extent.start]
            .chars()
            .rev()
            .take_while(|&c| c == ' ')
            .count();
        head.trim_end()
            .replace(&format!("\n{}", " ".repeat(margin)), "\n")
    }
}

/// All that one file declares, in order.
pub fn declared(source: &Arc<Source>, decls: &[Decl]) -> Vec<Symbol> {
    let outline = Outline::of(source).ok();
    let lexemes = tokenise(source, &mut Errors::default());
    let mut symbols = Vec::new();
    let mut visit = |around: &[Node], node: Node| {
        let agent = match around.first() {
            Some(Node::Decl(Decl::Agent(agent))) => Some(&agent.name),
            _ => None,
        };
        for (name, kind) in names(node) {
            let passage = outline
                .as_ref()
                .and_then(|outline| outline.passage(&name.span));
            let passage = passage.filter(|passage| passage.code.start <= name.span.start);
            let whole = passage.map_or(range(&name.span), |passage| range(&passage.code));
            let inner = around
                .iter()
                .chain([&node])
                .rev()
                .find_map(|&node| span(node))
                .map(range);
            let mut symbol = Symbol {
                name: name.clone(),
                kind,
                agent: agent
                    .filter(|_| kind != SymbolKind::Value)
                    .map(|agent| agent.text.clone()),
                extent: inner.unwrap_or(whole),
                comment: String::new(),
                scope: None,
            };
            match (kind, node) {
                (SymbolKind::Agent, _) => symbol.extent.end = end_of_agent(&lexemes, &name.span),
                (SymbolKind::Index, Node::Decl(Decl::Agent(family))) => {
                    symbol.agent = Some(family.name.text.clone())
                }
                (SymbolKind::Index, _) => symbol.scope = Some(symbol.extent.clone()),
                _ => {}
            }
            if !matches!(kind, SymbolKind::Index | SymbolKind::Test) {
                symbol.comment = passage.map(comment).unwrap_or_default();
            }
            symbols.push(symbol);
        }
    };
    decls
        .iter()
        .for_each(|decl| Node::Decl(decl).walk(&mut visit));
    symbols
}

/// The names that one node declares.
fn names<'a>(node: Node<'a>) -> Vec<(&'a Name, SymbolKind)> {
    let variable = |var: &'a VarDecl| {
        with_indices(
            &var.name,
            SymbolKind::Variable,
            var.dims.iter().flat_map(|dim| &dim.0),
        )
    };
    let definition = |def: &'a Def| {
        with_indices(
            &def.name,
            SymbolKind::Definition,
            def.params.iter().map(|param| &param.0),
        )
    };
    match node {
        Node::Decl(decl) => match decl {
            Decl::Param { name, .. } => vec![(name, SymbolKind::Parameter)],
            Decl::Type(name, _) => vec![(name, SymbolKind::Type)],
            Decl::Var(var) | Decl::Const(var) => variable(var),
            Decl::Def(def) => definition(def),
            Decl::Group(name, _) => vec![(name, SymbolKind::Group)],
            Decl::Agent(agent) => with_indices(
                &agent.name,
                SymbolKind::Agent,
                agent.index.iter().map(|index| &index.0),
            ),
            Decl::Spec(name, _) => vec![(name, SymbolKind::Specification)],
            Decl::Goal { name, .. } => vec![(name, SymbolKind::Goal)],
            _ => Vec::new(),
        },
        Node::Item(item) => match item {
            Item::Var(var) => variable(var),
            Item::Receives(inbox) => vec![(&inbox.name, SymbolKind::Message)],
            Item::Def(def) => definition(def),
            Item::Proc(proc) => vec![(&proc.name, SymbolKind::Procedure)],
            Item::On(receipt) => {
                let bound = receipt
                    .awaited
                    .iter()
                    .flat_map(|awaited| awaited.content.iter().chain(&awaited.sender));
                bound.map(|name| (name, SymbolKind::Index)).collect()
            }
            _ => Vec::new(),
        },
        Node::Binder(binder) => vec![(&binder.name, SymbolKind::Index)],
        Node::Domain(Domain::Symbols(_, values)) => values
            .iter()
            .map(|value| (value, SymbolKind::Value))
            .collect(),
        Node::Expr(Expr {
            kind: ExprKind::Let(name, ..),
            ..
        }) => vec![(name, SymbolKind::Index)],
        Node::Expr(Expr {
            kind: ExprKind::Test(label, ..),
            ..
        }) => vec![(label, SymbolKind::Test)],
        _ => Vec::new(),
    }
}

fn with_indices<'a>(
    name: &'a Name,
    kind: SymbolKind,
    indices: impl Iterator<Item = &'a Name>,
) -> Vec<(&'a Name, SymbolKind)> {
    std::iter::once((name, kind))
        .chain(indices.map(|index| (index, SymbolKind::Index)))
        .collect()
}

fn span<'a>(node: Node<'a>) -> Option<&'a Span> {
    match node {
        Node::Expr(Expr { span, .. }) | Node::Stmt(Stmt { span, .. }) => Some(span),
        _ => None,
    }
}

fn range(span: &Span) -> Range<usize> {
    span.start..span.end
}

/// Where the agent with this name ends: at its closing brace, at the next agent, or with the file.
fn end_of_agent(lexemes: &[Lexeme], name: &Span) -> usize {
    let mut depth = 0;
    for lexeme in &lexemes[lexemes.partition_point(|lexeme| lexeme.span.start < name.end)..] {
        match lexeme.token {
            Token::Mark("{") => depth += 1,
            Token::Mark("}") if depth <= 1 => return lexeme.span.end,
            Token::Mark("}") => depth -= 1,
            Token::Mark("agent") => return lexeme.span.start,
            _ => {}
        }
    }
    name.source.text.len()
}

/// The `//` comments directly above a passage and after it, as prose.
fn comment(passage: &Passage) -> String {
    let lines_above = passage.lead.lines().map(str::trim).collect_vec();
    let ends_in_margin = !passage.lead.ends_with('\n');
    let above = &lines_above[..lines_above
        .len()
        .saturating_sub(usize::from(ends_in_margin))];
    let count = above
        .iter()
        .rev()
        .take_while(|line| line.starts_with("//"))
        .count();
    let lines = above[above.len() - count..]
        .iter()
        .copied()
        .chain([passage.remark.trim()]);
    lines
        .map(|line| line.trim_start_matches('/').trim())
        .filter(|line| !line.is_empty())
        .join("\n")
}
