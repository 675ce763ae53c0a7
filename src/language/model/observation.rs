//! Who sees what.
//!
//! An observation is always a fixed set of elements. What an agent sees of an expression, or only
//! while a condition holds, is first put into a derived variable, which it then sees.

use itertools::Itertools;

use super::{
    AgentId, Binder, Binding, Cell, Expr, Member, Model, Place, Role, Slot, Time, Type, Value,
    VarId,
};

/// The elements of one variable that an agent sees.
#[derive(Clone, Debug, PartialEq)]
pub struct Observation {
    pub var: VarId,
    /// One for each dimension.
    pub selectors: Vec<Selector>,
    /// Which members see them. The parameters and the agent's own index settle it.
    pub condition: Expr,
}

/// The indices that are seen in one dimension.
#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    Every,
    Others,
    /// An index fixed by the parameters and the agent's own index.
    Only(Expr),
    /// The indices that meet such a condition.
    Among(Slot, Expr),
}

/// What a variable with [`Role::Derived`] holds in every state.
#[derive(Debug)]
pub struct Derived {
    /// An index for each dimension of the variable. A family's own index is first.
    pub scope: Vec<Binder>,
    /// The value is seen while all these hold. The agent sees each of them while those before it hold.
    pub conditions: Vec<Expr>,
    pub value: Expr,
    pub ty: Type,
    /// The definitions that the source used in these expressions.
    pub shorthands: Vec<Shorthand>,
}

/// One use of a definition, kept so that it can be printed by its name.
#[derive(Clone, Debug)]
pub struct Shorthand {
    pub name: String,
    pub arguments: Vec<Expr>,
    pub meaning: Expr,
}

impl Derived {
    /// The value while the conditions hold, and else the lowest of its type.
    pub fn expr(&self, model: &Model) -> Expr {
        let mut parts = self.conditions.clone();
        let value = self.value.clone();
        let lowest = Expr::constant(self.ty, model.bounds(self.ty).0);
        match parts.len() {
            0 => value,
            _ if self.ty == Type::Bool => Expr::And([parts, vec![value]].concat()),
            1 => parts.remove(0).select(value, lowest),
            _ => Expr::And(parts).select(value, lowest),
        }
    }
}

impl Model {
    /// The elements that a member observes at each time.
    pub fn observed_cells(&self, member: Member) -> Vec<Cell> {
        let cells = self.observations(member).flat_map(|observation| {
            let dims = self[observation.var]
                .dims
                .iter()
                .zip(&observation.selectors);
            let choices = dims.map(|(&dim, selector)| {
                self.values(dim)
                    .filter(|&index| self.selects(member, selector, index))
                    .collect_vec()
            });
            choices
                .multi_cartesian_product()
                .filter_map(|indices| self.cell(observation.var, &indices))
        });
        cells.sorted().dedup().collect()
    }

    /// The times whose observations make up a view at `time`.
    pub fn recalled_times(&self, time: Time) -> impl DoubleEndedIterator<Item = Time> + use<> {
        let first = if self.semantics.recalls() {
            Time(0)
        } else {
            time
        };
        first.through(time)
    }

    /// Whether a member may read an element: it observes it, or it is in a table, which all know.
    pub(super) fn sees(&self, member: Member, cell: Cell) -> bool {
        let indices = self.indices(cell);
        let covers = |observation: &Observation| {
            let mut dims = observation.selectors.iter().zip(&indices);
            observation.var == cell.var
                && dims.all(|(selector, &index)| self.selects(member, selector, index))
        };
        self[cell.var].role == Role::Table || self.observations(member).any(covers)
    }

    /// Whether the form of `place` alone shows that every member of `agent` observes it.
    pub fn plainly_sees(&self, agent: AgentId, place: &Place) -> bool {
        let selects = |(selector, index): (&Selector, &Expr)| match selector {
            Selector::Every => true,
            Selector::Others | Selector::Among(..) => false,
            Selector::Only(only) => only == index,
        };
        let covers = |seen: &Observation| {
            seen.var == place.var
                && seen.condition == Expr::TRUE
                && seen.selectors.iter().zip(&place.indices).all(selects)
        };
        self[agent].observes.iter().any(covers)
    }

    fn observations(&self, member: Member) -> impl Iterator<Item = &Observation> {
        let binding = self.own_binding(member);
        self[member.agent]
            .observes
            .iter()
            .filter(move |seen| self.is_true(&seen.condition, &binding))
    }

    fn selects(&self, member: Member, selector: &Selector, index: Value) -> bool {
        match selector {
            Selector::Every => true,
            Selector::Others => index != member.index,
            Selector::Among(slot, filter) => {
                self.is_true(filter, &self.own_binding(member).with(*slot, index))
            }
            Selector::Only(only) => only.fold(self, &self.own_binding(member)) == Some(index),
        }
    }

    fn is_true(&self, condition: &Expr, binding: &Binding) -> bool {
        condition.fold(self, binding) == Some(1)
    }
}
