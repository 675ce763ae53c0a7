//! A predicate that is an automaton, as a table.
//!
//! The table is read off the predicate's text, so it cannot say anything but what was proved, and logs
//! need not hold it.

use serde::Serialize;

use crate::base::error::Source;
use crate::base::limits;
use crate::language::syntax::ast::{self, BinderRange, Comparison, Domain, Expr, ExprKind};
use crate::language::syntax::walk::Node;
use crate::language::syntax::{operand_between, parse_expression};

/// At each time, from 0 on, it makes the first move of its state whose guard holds, or else stays.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct AutomatonTable {
    /// The state before time 0.
    pub start: usize,
    pub states: Vec<StateRow>,
}

/// One state of an automaton.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct StateRow {
    /// The predicate's value in this state.
    pub test_is: bool,
    pub moves: Vec<MoveRow>,
}

/// One way out of a state.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct MoveRow {
    pub to: usize,
    pub guard: String,
}

impl AutomatonTable {
    /// The table of a predicate such as `track(s in 0..2 from 0: 1 if s == 0 and x, 0 if y) in {1, 2}`.
    pub fn of_predicate(text: &str) -> Option<AutomatonTable> {
        let tree = text
            .starts_with("track(")
            .then(|| parse_expression(&Source::new("", text)).ok())??;
        let (
            Expr {
                kind: ExprKind::Track(track),
                ..
            },
            accepting,
        ) = membership(&tree)?
        else {
            return None;
        };
        let BinderRange::In(Domain::Range(first, last)) = &track.binder.range else {
            return None;
        };
        let last = numeral(last)
            .filter(|&last| numeral(first) == Some(0) && last <= limits::AUTOMATON_MOVES)?;
        let start = numeral(&track.start).filter(|&start| start <= last)?;
        let mut states = vec![StateRow::default(); last + 1];
        for state in accepting {
            states.get_mut(state)?.test_is = true;
        }
        for one in &track.moves {
            let to = numeral(&one.value).filter(|&to| to <= last)?;
            let (from, guard) = source_and_guard(one, &track.binder.name.text)?;
            for state in from.unwrap_or_else(|| (0..=last).collect()) {
                states.get_mut(state)?.moves.push(MoveRow {
                    to,
                    guard: guard.clone(),
                });
            }
        }
        for (state, row) in states.iter_mut().enumerate() {
            row.drop_idle_moves(state);
        }
        Some(AutomatonTable { start, states })
    }

    /// The automaton for a test that always has this value.
    pub fn constant(test_is: bool) -> AutomatonTable {
        AutomatonTable {
            start: 0,
            states: vec![StateRow {
                test_is,
                moves: Vec::new(),
            }],
        }
    }

    /// Each move, with the state that it leaves.
    pub fn moves(&self) -> impl Iterator<Item = (usize, &MoveRow)> {
        self.states
            .iter()
            .enumerate()
            .flat_map(|(from, row)| row.moves.iter().map(move |one| (from, one)))
    }
}

impl StateRow {
    /// A move back to the same state matters only if a later one leads away.
    fn drop_idle_moves(&mut self, state: usize) {
        let last_away = self.moves.iter().rposition(|one| one.to != state);
        self.moves.truncate(last_away.map_or(0, |last| last + 1));
    }
}

fn numeral(tree: &Expr) -> Option<usize> {
    if let ExprKind::Int(value) = tree.kind {
        usize::try_from(value).ok()
    } else {
        None
    }
}

/// The two sides of `x == 1` or `x in {1, 2}`.
fn membership(tree: &Expr) -> Option<(&Expr, Vec<usize>)> {
    match &tree.kind {
        ExprKind::Compare(Comparison::Eq, subject, value) => Some((subject, vec![numeral(value)?])),
        ExprKind::In(subject, set) => {
            let ExprKind::Set(values) = &set.kind else {
                return None;
            };
            Some((subject, values.iter().map(numeral).collect::<Option<_>>()?))
        }
        _ => None,
    }
}

/// The states that a move leaves, unless it leaves all, and the rest of its condition. That must not name the state.
fn source_and_guard(one: &ast::Move, state: &str) -> Option<(Option<Vec<usize>>, String)> {
    let is_state = |tree: &Expr| matches!(&tree.kind, ExprKind::Name(name) if name == state);
    let parts = match &one.condition {
        Some(Expr {
            kind: ExprKind::And(parts),
            ..
        }) => parts.as_slice(),
        whole => whole.as_slice(),
    };
    let from = parts
        .first()
        .and_then(membership)
        .filter(|(subject, _)| is_state(subject))
        .map(|(_, from)| from);
    let rest = &parts[usize::from(from.is_some())..];
    let mut names_state = false;
    for part in rest {
        Node::Expr(part)
            .walk(&mut |_, node| names_state |= matches!(node, Node::Expr(tree) if is_state(tree)));
    }
    (!names_state).then(|| (from, conjunction(rest)))
}

fn conjunction(parts: &[Expr]) -> String {
    let operand = |part: &Expr| operand_between("true and ", &part.span.text(), " and true");
    match parts {
        [] => "true".to_owned(),
        [only] => only.span.text(),
        _ => parts.iter().map(operand).collect::<Vec<_>>().join(" and "),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_read_off_a_predicate() {
        let text = "track(s in 0..2 from 0: 1 if s == 0 and (a or b), 2 if s in {0, 1} and c and (a xor b), 0 if d) in {1, 2}";
        let table = AutomatonTable::of_predicate(text).unwrap();
        let moves: Vec<_> = table
            .moves()
            .map(|(from, one)| (from, one.to, one.guard.as_str()))
            .collect();
        let both = "c and (a xor b)";
        assert_eq!(
            moves,
            [
                (0, 1, "a or b"),
                (0, 2, both),
                (1, 2, both),
                (1, 0, "d"),
                (2, 0, "d")
            ]
        );
        assert_eq!(
            table
                .states
                .iter()
                .map(|row| row.test_is)
                .collect::<Vec<_>>(),
            [false, true, true]
        );
    }

    #[test]
    fn other_predicates_have_no_table() {
        for text in [
            "once(a)",
            "track(s in 0..2 from 0: (s + 1) % 3 if a) == 1",
            "track(s in 0..2 from 0: 1 if a or s == 2) == 1",
            "track(s in 0..2 from 0: 7 if a) == 1",
            "track(s in 0..2 from 0: 1 if a) == 1 or b",
            "track(s in 0..999999999 from 0: 1 if a) == 1",
        ] {
            assert_eq!(AutomatonTable::of_predicate(text), None, "{text}");
        }
    }
}
