//! Which variables an agent may have written earlier in the tick, at each test and at its waits.

use std::collections::{BTreeMap, BTreeSet};

use crate::language::model::{AgentId, Expr, Model, Role, Stmt, TestId, Transfer, VarId};

/// Variables that may no longer have the value that they had at the start of the tick.
pub type DirtyVariables = BTreeSet<VarId>;

/// What one agent may have written. It may name too much, which costs only a needless `old`, but never too little.
#[derive(Default)]
pub struct WriteAnalysis {
    /// Before each test.
    pub at_tests: BTreeMap<TestId, DirtyVariables>,
    /// Before any `wait`.
    pub at_waits: DirtyVariables,
}

impl WriteAnalysis {
    /// One pass is enough, since within a tick control only moves to later nodes.
    pub fn of(model: &Model, agent: AgentId) -> WriteAnalysis {
        let mut writes = WriteAnalysis::default();
        let mut on_entry: BTreeMap<usize, DirtyVariables> = BTreeMap::new();
        for (at, node) in model[agent].flow.nodes.iter().enumerate() {
            let mut written = on_entry.remove(&at).unwrap_or_default();
            writes.block(model, &node.body, &mut written);
            let mut reach = |next: usize| on_entry.entry(next).or_default().extend(&written);
            match &node.transfer {
                Transfer::Goto(next) => reach(next.0),
                Transfer::Branch(condition, then, otherwise) => {
                    writes.note_tests(condition, &written);
                    reach(then.0);
                    reach(otherwise.0);
                }
                Transfer::Wait(_) => writes.at_waits.extend(&written),
                Transfer::End => {}
            }
        }
        writes
    }

    fn block(&mut self, model: &Model, block: &[Stmt], written: &mut DirtyVariables) {
        for stmt in block {
            if matches!(stmt, Stmt::For(..)) {
                // Each pass comes after the writes of the pass before.
                stmt.walk(&mut |inner| written.extend(target(model, inner)));
            }
            stmt.exprs()
                .into_iter()
                .for_each(|expr| self.note_tests(expr, written));
            match stmt {
                Stmt::If(_, then, otherwise) => {
                    let mut other_way = written.clone();
                    self.block(model, then, written);
                    self.block(model, otherwise, &mut other_way);
                    written.extend(other_way);
                }
                Stmt::For(_, _, body) => self.block(model, body, written),
                _ => written.extend(target(model, stmt)),
            }
        }
    }

    fn note_tests(&mut self, expr: &Expr, written: &DirtyVariables) {
        if let Expr::Test(test) = expr {
            self.at_tests.entry(*test).or_default().extend(written);
        }
        expr.parts()
            .into_iter()
            .for_each(|part| self.note_tests(part, written));
    }
}

/// A message is not among these: nobody sees it until the next tick.
fn target(model: &Model, stmt: &Stmt) -> Option<VarId> {
    match stmt {
        Stmt::Assign(place, _) if model[place.var].role == Role::Plain => Some(place.var),
        _ => None,
    }
}
