//! Changes names, and the spelling of operators.

use super::draft::Draft;
use super::tree::{Tree, kind, with_names, with_tokens};
use crate::language::syntax::ast::{Decl, ExprKind, Item, Quantifier};
use crate::language::syntax::walk::Node;
use crate::language::syntax::{CONTEXTUAL_WORDS, Token};

/// Renames as awkwardly as the language allows. Agents, variables and tests get the words that the
/// language uses but does not reserve. Indices and parameters share a few names, so a definition that
/// captured its caller's index would show.
pub fn rename(draft: &mut Draft) {
    let text = draft.program.text.clone();
    let is_unused = |word: &&str| {
        *word != "bool"
            && !text
                .split(|c: char| !c.is_alphanumeric())
                .any(|used| used == *word)
    };
    let mut words: Vec<&str> = CONTEXTUAL_WORDS.iter().copied().filter(is_unused).collect();
    draft.random.shuffle(&mut words);
    let mut replacements = vec![
        ("i".to_owned(), "me".to_owned()),
        ("n".to_owned(), "size".to_owned()),
    ];
    let tree = Tree::of(&text);
    tree.walk(&mut |around, node| {
        if let Some(name) = declared_name(node) {
            let new = words
                .pop()
                .map_or_else(|| format!("é{}", replacements.len()), str::to_owned);
            draft.renamed.insert(new.clone(), name.to_owned());
            replacements.push((name.to_owned(), new));
        } else if let Some(name) = shareable_name(around, node) {
            let depth = around.iter().filter(|&&outer| binds(outer)).count();
            replacements.push((name.to_owned(), format!("index{depth}")));
        }
    });
    draft.program.text = with_names(&text, &replacements);
}

fn declared_name<'a>(node: Node<'a>) -> Option<&'a str> {
    let name = match (node, kind(node)) {
        (Node::Decl(Decl::Agent(agent)), _) => &agent.name,
        (Node::Decl(Decl::Var(var)) | Node::Item(Item::Var(var)), _) => &var.name,
        (Node::Item(Item::Receives(inbox)), _) => &inbox.name,
        (_, Some(ExprKind::Test(label, ..))) => label,
        _ => return None,
    };
    Some(&name.text)
}

/// An index or a parameter whose name may be used again elsewhere. Those of an agent's own routines
/// keep theirs, since the indices round a test must differ.
fn shareable_name<'a>(around: &[Node], node: Node<'a>) -> Option<&'a str> {
    match node {
        _ if matches!(
            around.get(1),
            Some(Node::Item(Item::Def(_) | Item::Proc(_)))
        ) =>
        {
            None
        }
        Node::Binder(binder) => Some(&binder.name.text),
        Node::Decl(Decl::Def(def)) => def.params.first().map(|(name, _)| name.text.as_str()),
        _ => None,
    }
}

fn binds(node: Node) -> bool {
    let has_binder = node
        .parts()
        .iter()
        .any(|part| matches!(part, Node::Binder(_)));
    has_binder || matches!(node, Node::Binder(_) | Node::Decl(Decl::Def(_)))
}

/// Each operator with its other spellings.
const SPELLINGS: &[(&str, &[&str])] = &[
    ("iff", &["iff", "<->", "⇔", "↔", "⟺"]),
    ("implies", &["implies", "->", "⇒", "→", "⟹"]),
    ("or", &["||", "∨"]),
    ("xor", &["⊕"]),
    ("and", &["&&", "∧"]),
    ("not", &["!", "¬"]),
    ("==", &["="]),
    ("!=", &["≠"]),
    ("<=", &["≤"]),
    (">=", &["≥"]),
    (":=", &["≔"]),
    ("forall", &["∀"]),
    ("exists", &["∃"]),
    ("in", &["∈"]),
    ("true", &["⊤"]),
    ("false", &["⊥"]),
    ("-", &["−"]),
    ("*", &["×"]),
    (";", &["; // A remark.\n", " /* A remark. */ ;"]),
];

/// Uses the shorthands of quantifiers and the other spellings of operators, and adds comments.
pub fn respell(draft: &mut Draft) {
    let tree = Tree::of(&draft.program.text);
    draft.program.text = tree.edited(|node| short_quantifier(&tree, node));
    draft.program.text = with_tokens(&draft.program.text, |token| {
        let (_, others) = SPELLINGS
            .iter()
            .find(|(mark, _)| *token == Token::Mark(mark))?;
        draft
            .random
            .choice(others.iter())
            .filter(|_| draft.random.bool())
            .map(|other| (*other).to_owned())
    });
}

fn short_quantifier(tree: &Tree, node: Node) -> Option<String> {
    let ExprKind::Over(quantifier @ (Quantifier::Exists | Quantifier::Forall), binder, body) =
        kind(node)?
    else {
        return None;
    };
    let word = quantifier.word();
    let outer = tree.text(Node::Binder(binder));
    Some(match &body.kind {
        ExprKind::Over(same, inner, body) if same == quantifier => {
            format!(
                "{word}({outer}, {}: {})",
                tree.text(Node::Binder(inner)),
                tree.operand(body)
            )
        }
        _ => format!("({word} {outer}: {})", tree.text(Node::Expr(body))),
    })
}
