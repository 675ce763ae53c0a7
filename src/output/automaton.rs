//! An automaton as a table for the terminal.

use super::layout::{FORMULA_INDENT, Page, Tone, table};
use super::wording::{AUTOMATON_RULE, counted};
use crate::records::AutomatonTable;

/// Rows past this many are left out.
const MOST_ROWS: usize = 40;

impl Page {
    /// A test, after `lead`, and the automaton that is its predicate.
    pub(super) fn automaton(&mut self, lead: &str, formula: &str, automaton: &AutomatonTable) {
        let size = counted(automaton.states.len(), "state");
        self.formula(lead, Tone::Plain, &format!("{formula} <=>"));
        self.line(format!(
            "{FORMULA_INDENT}{}",
            self.paint(Tone::Strong, format!("this automaton of {size}:"))
        ));

        let mut heads = vec![["state", "test", "goes to"].map(String::from).to_vec()];
        let mut guards = vec!["if"];
        for (state, row) in automaton.states.iter().enumerate() {
            let mut about = vec![state.to_string(), row.test_is.to_string()];
            if row.moves.is_empty() {
                heads.push([about.clone(), vec!["stays".to_owned()]].concat());
                guards.push("");
            }
            for one in &row.moves {
                let about = std::mem::replace(&mut about, vec![String::new(); 2]);
                heads.push([about, vec![one.to.to_string()]].concat());
                guards.push(&one.guard);
            }
        }
        let heads = table(&heads);
        self.toned(
            Tone::Faint,
            format!("{FORMULA_INDENT}{}  {}", heads[0], guards[0]),
        );
        for (head, guard) in heads.iter().zip(&guards).skip(1).take(MOST_ROWS) {
            match *guard {
                "" => self.line(format!("{FORMULA_INDENT}{head}")),
                guard => self.formula(&format!("{FORMULA_INDENT}{head}  "), Tone::Strong, guard),
            }
        }
        if let Some(left_out) = heads
            .len()
            .checked_sub(1 + MOST_ROWS)
            .filter(|&rows| rows > 0)
        {
            self.toned(
                Tone::Faint,
                format!("{FORMULA_INDENT}... and {}", counted(left_out, "more row")),
            );
        }
        let start = automaton.start;
        self.hang(
            FORMULA_INDENT,
            &format!("It starts in state {start}. {AUTOMATON_RULE} `--format json` has it as a predicate."),
        );
    }
}
