//! A random program's syntax tree, with the stretch of text that each node stands for.
//!
//! Random programs have no comments, so brackets can be matched on the text itself.

use std::ops::Range;
use std::sync::Arc;

use crate::base::error::{Errors, Source, Span};
use crate::language::syntax::ast::{Decl, Expr, ExprKind, Stmt};
use crate::language::syntax::outline::Outline;
use crate::language::syntax::walk::Node;
use crate::language::syntax::{self, Token, tokenise};

/// A parsed file.
pub struct Tree {
    source: Arc<Source>,
    pub decls: Vec<Decl>,
    /// Where each declaration and each item stands, in order. Only some rewrites need it.
    passages: std::cell::OnceCell<Vec<Range<usize>>>,
}

impl Tree {
    /// The tree of a text, which must parse.
    pub fn of(text: &str) -> Tree {
        let source = Source::new("random.kbp", text);
        let (decls, errors) = syntax::parse_file(&source);
        if let Err(error) = errors.into_result() {
            panic!("{error}\n{text}");
        }
        Tree {
            source,
            decls,
            passages: Default::default(),
        }
    }

    /// Visits every node, with the nodes round it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&[Node<'a>], Node<'a>)) {
        self.decls
            .iter()
            .for_each(|decl| Node::Decl(decl).walk(visit));
    }

    /// The text, with the outermost nodes for which `rule` has another replaced.
    pub fn edited<'a>(&'a self, mut rule: impl FnMut(Node<'a>) -> Option<String>) -> String {
        let mut edited = String::new();
        let mut taken = 0;
        // The depth of the node last replaced, while the walk is still below it.
        let mut replaced_at = None;
        self.walk(&mut |around, node| {
            replaced_at = replaced_at.filter(|&depth| around.len() > depth);
            if replaced_at.is_none()
                && let Some(replacement) = rule(node)
            {
                let extent = self.extent(node);
                edited += &self.source.text[taken..extent.start];
                edited += &replacement;
                taken = extent.end;
                replaced_at = Some(around.len());
            }
        });
        edited + &self.source.text[taken..]
    }

    /// The text of a node.
    pub fn text(&self, node: Node) -> &str {
        &self.source.text[self.extent(node)]
    }

    /// The text of an expression, in brackets.
    pub fn operand(&self, expr: &Expr) -> String {
        format!("({})", self.text(Node::Expr(expr)))
    }

    /// Where a node stands.
    pub fn extent(&self, node: Node) -> Range<usize> {
        let end_of_parts = || node.parts().last().map_or(0, |&last| self.extent(last).end);
        match node {
            Node::Expr(Expr { span, .. }) | Node::Stmt(Stmt { span, .. }) => range(span),
            Node::Domain(domain) => self.balanced(range(&domain.span())),
            Node::Binder(binder) => self.balanced(binder.name.span.start..end_of_parts()),
            Node::Group(_) => self.balanced(self.extent(node.parts()[0]).start..end_of_parts()),
            Node::Decl(Decl::Agent(_)) => {
                let last = end_of_parts().max(self.passage(node).end);
                self.passage(node).start
                    ..last + self.source.text[last..].find('}').expect("an agent ends") + 1
            }
            Node::Decl(_) | Node::Item(_) => self.passage(node),
        }
    }

    fn passage(&self, wanted: Node) -> Range<usize> {
        let passages = self.passages.get_or_init(|| {
            let outline = Outline::of(&self.source).expect("the text parses");
            outline
                .passages
                .iter()
                .map(|passage| range(&passage.code))
                .collect()
        });
        let mut nodes = self.decls.iter().flat_map(|decl| {
            let items = if let Decl::Agent(agent) = decl {
                &agent.items[..]
            } else {
                &[]
            };
            std::iter::once(Node::Decl(decl)).chain(items.iter().map(Node::Item))
        });
        let at = nodes.position(|node| match (node, wanted) {
            (Node::Decl(a), Node::Decl(b)) => std::ptr::eq(a, b),
            (Node::Item(a), Node::Item(b)) => std::ptr::eq(a, b),
            _ => false,
        });
        passages[at.expect("the node is in this tree")].clone()
    }

    /// Widens a stretch to take in the brackets round its first and last operands.
    fn balanced(&self, Range { mut start, mut end }: Range<usize>) -> Range<usize> {
        let text = &self.source.text;
        let mut open = 0;
        for c in text[start..end].chars() {
            match c {
                '(' => open += 1,
                ')' if open > 0 => open -= 1,
                ')' => start = text[..start].rfind('(').expect("brackets match"),
                _ => {}
            }
        }
        for _ in 0..open {
            end += text[end..].find(')').expect("brackets match") + 1;
        }
        start..end
    }
}

fn range(span: &Span) -> Range<usize> {
    span.start..span.end
}

/// The form of a node that is an expression.
pub fn kind<'a>(node: Node<'a>) -> Option<&'a ExprKind> {
    if let Node::Expr(expr) = node {
        Some(&expr.kind)
    } else {
        None
    }
}

/// Whether this node or one below it passes `test`.
pub fn contains(node: Node, test: impl Fn(Node) -> bool) -> bool {
    let mut is_found = false;
    node.walk(&mut |_, part| is_found |= test(part));
    is_found
}

/// The text with some of its tokens replaced.
pub fn with_tokens(text: &str, mut replace: impl FnMut(&Token) -> Option<String>) -> String {
    let mut result = String::new();
    let mut taken = 0;
    for lexeme in tokenise(&Source::new("", text), &mut Errors::default()) {
        if let Some(replacement) = replace(&lexeme.token) {
            result += &text[taken..lexeme.span.start];
            result += &replacement;
            taken = lexeme.span.end;
        }
    }
    result + &text[taken..]
}

/// The text with some of its names replaced.
pub fn with_names(text: &str, replacements: &[(String, String)]) -> String {
    with_tokens(text, |token| {
        let Token::Name(name) = token else {
            return None;
        };
        replacements
            .iter()
            .find(|(old, _)| old == name)
            .map(|(_, new)| new.clone())
    })
}
