//! Lists the distinct states at one time.

use std::sync::Arc;

use itertools::Itertools;

use super::engine::StatesEngine;
use crate::base::budget::Budget;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::seam::Until;
use crate::engines::states::structure::LiveVariables;
use crate::engines::states::table::{Column, RowClasses};
use crate::language::model::{Binding, Cell, Expr, Model, Symmetry, Time, Value};

/// The values of `cells` in each state that some run is in at `time`, while it meets `condition` and
/// no announcement has ended it. They are distinct, and in ascending order.
pub fn states_at(
    model: &Arc<Model>,
    time: Time,
    condition: &Expr,
    cells: &[Cell],
    effort: Arc<Effort>,
) -> Result<Vec<Vec<Value>>> {
    let mut live = LiveVariables::for_model(model);
    cells.iter().for_each(|cell| live.add(cell.var));
    let mut engine = StatesEngine::keeping(
        live,
        model.clone(),
        Symmetry::None,
        Arc::new(Budget::new(effort)),
    )?;
    engine.settle_by_definition(
        Until {
            last: time,
            or_rest: false,
        },
        &|_| None,
    )?;
    let goes_on = model.has_ended().map_or(Expr::TRUE, Expr::negated);
    let wanted = Expr::And(vec![goes_on, condition.clone()]);
    engine.ask(&wanted, |structure, _| {
        let is_wanted = structure.truth(&wanted, &Binding::default(), time)?;
        let nodes = structure.graph.nodes(time);
        let table = cells
            .iter()
            .filter_map(|&cell| structure.graph.state(time).get(cell))
            .collect_vec();
        let columns: Vec<&Column> = table
            .iter()
            .flat_map(|values| &values.digits)
            .chain([&is_wanted])
            .collect();
        structure.budget.spend_on_rows(nodes, columns.len())?;
        let listed = RowClasses::of(columns, None, nodes).firsts.and(&is_wanted);
        let count = listed.rows(nodes).count();
        if count.saturating_mul(cells.len()) > limits::LISTED_VALUES {
            return Err(Error::limit(format!(
                "there are {count} states at time {time}, which are too many to list"
            ))
            .help("pick some of them with `--where FORMULA`"));
        }
        let state = |node: usize| table.iter().map(|values| values.get(node)).collect_vec();
        Ok(listed.rows(nodes).map(state).sorted().collect())
    })
}
