//! The members that a question treats alike, and the elements that a renumbering of them moves.

use itertools::Itertools;

use crate::base::tuning::sat::SORTED_FROM;
use crate::language::model::{AgentId, Cell, Model, SingledOut, Type, Value, VarId};

/// The members of one family that a question treats alike.
pub struct Crowd {
    pub family: AgentId,
    pub members: Vec<Value>,
}

/// An element for each member of a crowd. A renumbering permutes the elements as it does the members.
pub type Row = Vec<Cell>;

/// What an observer sees of the members that are sorted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sight {
    /// Nothing of any one of them, so it has few views.
    Totals,
    /// Something of each. The twin of a sorted run can then be sorted without a change of view.
    Members,
    /// It may see what one has of another.
    Pairs,
}

pub fn crowds(model: &Model, singled_out: &SingledOut) -> Vec<Crowd> {
    let crowd = |family: AgentId| {
        let indices = model[family].indices.clone();
        let members = indices.filter(|&index| !singled_out.has(index)).collect();
        Crowd { family, members }
    };
    let all = model.agent_ids().map(crowd);
    all.filter(|crowd| crowd.members.len() >= SORTED_FROM)
        .collect()
}

/// The crowd that an index of this type stands in, if it does in any.
pub fn crowd_of(crowds: &[Crowd], dim: Type, index: Value) -> Option<AgentId> {
    let holds_it = |crowd: &&Crowd| {
        dim == Type::Member(crowd.family) && crowd.members.binary_search(&index).is_ok()
    };
    crowds.iter().find(holds_it).map(|crowd| crowd.family)
}

/// The elements whose indices hold one member of `crowd`, and no other member of any crowd.
pub fn rows(model: &Model, crowd: &Crowd, crowds: &[Crowd]) -> Vec<Row> {
    let own = Type::Member(crowd.family);
    // A renumbering changes a member that is held as a value, too.
    let is_sortable =
        |&var: &VarId| model[var].dims.contains(&own) && !matches!(model[var].ty, Type::Member(_));
    // `None` stands for the member.
    let choices = |&dim: &Type| {
        let values = model.values(dim);
        let fixed = values.filter(|&index| crowd_of(crowds, dim, index).is_none());
        fixed
            .map(Some)
            .chain((dim == own).then_some(None))
            .collect_vec()
    };
    let mut rows = Vec::new();
    for var in model.var_ids().filter(is_sortable) {
        let patterns = model[var]
            .dims
            .iter()
            .map(choices)
            .multi_cartesian_product();
        for pattern in patterns.filter(|pattern| pattern.contains(&None)) {
            let cell = |&member: &Value| {
                let indices = pattern.iter().map(|index| index.unwrap_or(member));
                model.cell(var, &indices.collect_vec())
            };
            rows.push(crowd.members.iter().filter_map(cell).collect());
        }
    }
    rows
}

/// What one element shows of the crowds.
pub fn sight(model: &Model, cell: Cell, crowds: &[Crowd]) -> Sight {
    let indices = model[cell.var].dims.iter().zip(model.indices(cell));
    let members = indices.filter_map(|(&dim, index)| Some((crowd_of(crowds, dim, index)?, index)));
    match members.unique().count() {
        _ if matches!(model[cell.var].ty, Type::Member(_)) => Sight::Pairs,
        0 => Sight::Totals,
        1 => Sight::Members,
        _ => Sight::Pairs,
    }
}
