//! Puts the text of an expression beside other text, without changing what it means.
//!
//! The parser itself says whether brackets are needed, so there is no table here to fall behind it.

use std::ops::Range;

use super::parse_expression;
use super::walk::Node;
use crate::base::error::Source;
use crate::base::planted::Planted;

/// `text`, in brackets unless it is read as one operand between `before` and `after`.
///
/// Those two complete an expression, as `"a and "` and `" and b"` do. Text that is no expression is bracketed too.
pub fn operand_between(before: &str, text: &str, after: &str) -> String {
    let is_bare = stays_whole(before, text, after) || Planted::BareOperand.is_planted();
    if is_bare {
        text.to_owned()
    } else {
        format!("({text})")
    }
}

fn stays_whole(before: &str, text: &str, after: &str) -> bool {
    let parsed = |text: &str| parse_expression(&Source::new("", text));
    let (Ok(alone), Ok(whole)) = (parsed(text), parsed(&format!("{before}{text}{after}"))) else {
        return false;
    };
    let place: Range<usize> = before.len() + alone.span.start..before.len() + alone.span.end;
    let mut is_whole = false;
    Node::Expr(&whole).walk(&mut |_, node| {
        is_whole |= matches!(node, Node::Expr(part) if (part.span.start..part.span.end) == place);
    });
    is_whole
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_would_come_apart_is_bracketed() {
        for whole in [
            "x",
            "not x",
            "x + 1 == y",
            "(a or b)",
            "a since b",
            "exists(j in p: x[j] or y)",
        ] {
            assert_eq!(operand_between("a and ", whole, " and b"), whole);
        }
        for loose in [
            "a or b",
            "(a) xor (b)",
            "not if a then b else c",
            "exists j in p: (x[j])",
            "a +",
        ] {
            assert_eq!(
                operand_between("a and ", loose, " and b"),
                format!("({loose})")
            );
        }
    }
}
