//! Breaks a long formula into lines at its operators, loosest first, and indents the inner parts.
//!
//! ```text
//! cheatingDetected
//! or (trap
//!     and exists(j != i: openDecision[j] != decision))
//! ```
//!
//! Only spaces become line breaks, so the lines still say what the formula said. It works on words
//! rather than on a syntax tree, because a formula from a log need not parse.

use itertools::Itertools;

/// Spaces for each level of indentation.
const STEP: usize = 4;
/// Parts that are nested deeper than this are not indented further.
const DEEPEST: usize = 10;
/// If no part of a chain is longer than this, several parts share a line.
const SHORT_PART: usize = 24;

/// How tightly a formula holds together at a space, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum BreakPrecedence {
    /// After the `in` of a `let`, or the colon of a quantifier.
    Body,
    Comma,
    Else,
    Clause,
    Iff,
    Implies,
    Or,
    Xor,
    And,
    Since,
    Comparison,
    Sum,
    Product,
}

impl BreakPrecedence {
    /// For a word that stands between two operands.
    fn of(word: &str) -> Option<BreakPrecedence> {
        Some(match word {
            "else" => BreakPrecedence::Else,
            "then" | "where" | "when" => BreakPrecedence::Clause,
            "<=>" | "iff" | "<->" | "⇔" => BreakPrecedence::Iff,
            "=>" | "implies" | "->" | "⇒" => BreakPrecedence::Implies,
            "or" | "||" | "∨" => BreakPrecedence::Or,
            "xor" | "⊕" => BreakPrecedence::Xor,
            "and" | "&&" | "∧" => BreakPrecedence::And,
            "since" | "until" => BreakPrecedence::Since,
            "==" | "!=" | "<" | "<=" | ">" | ">=" | "=" | "≠" | "≤" | "≥" | "in" => {
                BreakPrecedence::Comparison
            }
            "+" | "-" => BreakPrecedence::Sum,
            "*" | "/" | "%" => BreakPrecedence::Product,
            _ => return None,
        })
    }
}

/// What it costs to break at a space. Any break outside a bracket is better than one inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    brackets: usize,
    grip: BreakPrecedence,
}

struct Word<'a> {
    text: &'a str,
    /// The cost of a line that starts with this word, if one may.
    cost: Option<Cost>,
}

/// `formula` as lines of at most `columns`, but for any stretch that has no operator to break at.
pub fn lines(formula: &str, columns: usize) -> Vec<String> {
    let mut writer = LineBreaker {
        columns,
        lines: vec![String::new()],
    };
    writer.write(&words(formula), 0);
    writer.lines
}

fn words(formula: &str) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    let mut brackets = 0;
    // For each `let` whose `in` has not come, the brackets that are open round it.
    let mut open_lets = Vec::new();
    // A line may start with the word after a comma, a colon or the `in` of a `let`.
    let mut after_mark = None;
    let mut after_operand = false;
    for text in formula.split(' ') {
        let ends_let = text == "in" && open_lets.pop_if(|around| *around == brackets).is_some();
        // Where an operand is due, a word such as `since` is a name.
        let operator = BreakPrecedence::of(text).filter(|_| after_operand && !ends_let);
        let grip = after_mark.or(operator);
        words.push(Word {
            text,
            cost: grip.map(|grip| Cost { brackets, grip }),
        });

        brackets += text.matches(['(', '[', '{']).count();
        brackets = brackets.saturating_sub(text.matches([')', ']', '}']).count());
        let last_name = text.rsplit('(').next().unwrap_or(text);
        if last_name == "let" {
            open_lets.push(brackets);
        }
        after_mark = match text.chars().last() {
            _ if ends_let => Some(BreakPrecedence::Body),
            Some(':') => Some(BreakPrecedence::Body),
            Some(',') => Some(BreakPrecedence::Comma),
            _ => None,
        };
        after_operand =
            operator.is_none() && after_mark.is_none() && !matches!(last_name, "not" | "if");
    }
    words
}

fn length(words: &[Word]) -> usize {
    let letters: usize = words.iter().map(|word| word.text.chars().count()).sum();
    letters + words.len().saturating_sub(1)
}

struct LineBreaker {
    columns: usize,
    /// Never empty. The last line is the one being written.
    lines: Vec<String>,
}

impl LineBreaker {
    /// Adds `words` to the last line. Any further lines that they need are indented to `level`.
    fn write(&mut self, words: &[Word], level: usize) {
        let cheapest = words.iter().skip(1).filter_map(|word| word.cost).min();
        if cheapest.is_none() || length(words) <= self.room() {
            return self.append(&words.iter().map(|word| word.text).join(" "));
        }
        // A line that starts inside a bracket never stands under the start of the formula.
        let level = level.max(usize::from(cheapest.is_some_and(|cost| cost.brackets > 0)));
        let is_deepest = level == DEEPEST;
        let starts_part =
            |word: &Word| word.cost == cheapest || (is_deepest && word.cost.is_some());
        let parts = words.chunk_by(|_, next| !starts_part(next)).collect_vec();
        let may_share = is_deepest || parts.iter().all(|part| length(part) <= SHORT_PART);
        self.write(parts[0], level + 1);
        for part in &parts[1..] {
            if may_share && length(part) < self.room() {
                self.append(" ");
            } else {
                self.lines.push(" ".repeat(STEP * level));
            }
            self.write(part, level + 1);
        }
    }

    fn room(&self) -> usize {
        let used = self.lines.last().map_or(0, |line| line.chars().count());
        self.columns.saturating_sub(used)
    }

    fn append(&mut self, text: &str) {
        if let Some(line) = self.lines.last_mut() {
            line.push_str(text);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHEATING: &str =
        "cheatingDetected or (trap and exists(j != i: openDecision[j] != decision))";

    #[test]
    fn the_loosest_operator_is_broken_first() {
        assert_eq!(lines(CHEATING, 80), [CHEATING]);
        assert_eq!(
            lines(CHEATING, 60),
            [
                "cheatingDetected",
                "or (trap and exists(j != i: openDecision[j] != decision))"
            ]
        );
        assert_eq!(
            lines(CHEATING, 40),
            [
                "cheatingDetected",
                "or (trap",
                "    and exists(j != i:",
                "        openDecision[j] != decision))"
            ]
        );
    }

    #[test]
    fn a_break_inside_brackets_is_indented() {
        assert_eq!(
            lines("G(ready => F(done))", 12),
            ["G(ready", "    => F(done))"]
        );
    }

    #[test]
    fn short_parts_share_a_line() {
        assert_eq!(
            lines("x == 1 or x == 4 or x == 9 or x == 16", 20),
            ["x == 1 or x == 4", "or x == 9 or x == 16"]
        );
    }

    #[test]
    fn a_let_keeps_its_in_and_a_name_is_no_operator() {
        assert_eq!(
            lines("let heard = exists(j in p: m[j]) in heard and not late", 40),
            ["let heard = exists(j in p: m[j]) in", "heard and not late"]
        );
        assert_eq!(
            lines("a and not since or until", 1),
            ["a", "    and not since", "or until"]
        );
    }

    #[test]
    fn at_any_width_nothing_is_lost_and_no_line_ends_in_an_operator() {
        let formula =
            format!("({CHEATING}) => count(j in p where x[j] + 1 > 2 * y: not z[j]) in 1..3");
        for columns in 0..formula.len() {
            let lines = lines(&formula, columns);
            assert_eq!(
                lines.iter().map(|line| line.trim_start()).join(" "),
                formula
            );
            for line in &lines {
                assert_eq!(
                    line.rsplit(' ').next().and_then(BreakPrecedence::of),
                    None,
                    "{line}"
                );
                assert!(columns < 40 || line.len() <= columns, "{line}");
            }
        }
    }

    #[test]
    fn text_that_is_no_formula_is_kept_whole() {
        for text in [
            String::new(),
            ") ] or and :".repeat(30),
            "(a or ".repeat(20_000),
        ] {
            let lines = lines(&text, 60);
            assert_eq!(lines.iter().map(|line| line.trim_start()).join(" "), text);
            assert!(lines.iter().all(|line| line.len() <= 60));
        }
    }
}
