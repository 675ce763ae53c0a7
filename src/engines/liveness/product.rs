//! The system and a tableau together, as a plain graph. Its fair paths are the runs that meet a form.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::graph::{Digraph, Vertex};
use super::loops::{FairLoops, Lasso, StreettPair};
use super::nnf::{Nnf, NnfId, NnfTable, TRUE};
use super::tableau::{Tableau, TableauState};
use crate::base::budget::{Reservation, list_bytes};
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::finite::LIST_BYTES;
use crate::engines::finite::{Column, Node, System};
use crate::language::model::Member;

/// A vertex of the product. A path takes the two kinds in turn.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ProductVertex {
    /// A node, and the state after reading it.
    At(Node, TableauState),
    /// The tick after a node. Nodes that have the same successors share it, which spares most edges.
    Leaving(Node, TableauState),
}

struct TableauProduct {
    graph: Digraph<ProductVertex>,
    recurrences: Vec<StreettPair>,
}

/// The parts of a conjunction that are limits. Each would triple a tableau, but costs a search for loops little.
fn limits(forms: &NnfTable, system: &System, form: NnfId) -> Vec<StreettPair> {
    forms
        .joined(true, form)
        .into_iter()
        .filter_map(|part| forms.limit(system, part))
        .collect()
}

/// The rest of the conjunction.
fn without_limits(forms: &mut NnfTable, system: &System, form: NnfId) -> NnfId {
    let mut parts = forms.joined(true, form);
    parts.retain(|&part| forms.limit(system, part).is_none());
    forms.join(true, parts)
}

/// Where the product can be once a node is read in a state.
fn entries(
    system: &System,
    tableau: &mut Tableau,
    state: TableauState,
    node: Node,
) -> Result<Vec<ProductVertex>> {
    Ok(tableau
        .read(state, node, system.budget())?
        .iter()
        .map(|&next| ProductVertex::At(node, next))
        .collect())
}

impl TableauProduct {
    fn build(
        system: &System,
        tableau: &mut Tableau,
        limits: &[StreettPair],
        starts: Vec<ProductVertex>,
    ) -> Result<TableauProduct> {
        let mut first_of_successor_set = FxHashMap::default();
        let graph = Digraph::explore(starts, system.budget(), |key, found| {
            match key {
                ProductVertex::At(node, state) => {
                    found.push(ProductVertex::Leaving(
                        *first_of_successor_set
                            .entry(system.successor_set(node))
                            .or_insert(node),
                        state,
                    ));
                }
                ProductVertex::Leaving(node, state) => {
                    for &next in system.successors(node) {
                        let states = tableau.read(state, next, system.budget())?;
                        found.extend(states.iter().map(|&state| ProductVertex::At(next, state)));
                    }
                }
            }
            Ok(())
        })?;
        system
            .budget()
            .spend(graph.len(), 2 * limits.len() + tableau.promises().len())?;
        system
            .budget()
            .hold(graph.len() / 8, 2 * limits.len() + tableau.promises().len())?;
        let marking = |test: &dyn Fn(Node, TableauState) -> bool| -> Column {
            let is_marked = |vertex| matches!(graph.key(vertex), ProductVertex::At(node, state) if test(node, state));
            graph.vertices().map(is_marked).collect()
        };
        let lifted = |column: &Column| marking(&|node, _| column.get(node as usize));
        let limits = limits.iter().map(|limit| StreettPair {
            trigger: lifted(&limit.trigger),
            response: lifted(&limit.response),
        });
        let promises = tableau.promises().iter().map(|&promise| StreettPair {
            trigger: Column::TRUE,
            response: marking(&|_, state| !tableau.puts_off(state, promise)),
        });
        let recurrences = limits.chain(promises).collect();
        Ok(TableauProduct { graph, recurrences })
    }

    fn node(&self, vertex: Vertex) -> Option<Node> {
        match self.graph.key(vertex) {
            ProductVertex::At(node, _) => Some(node),
            ProductVertex::Leaving(..) => None,
        }
    }
}

/// A run that meets a form at time 0, as a path of nodes.
pub fn find_run(system: &System, forms: &mut NnfTable, form: NnfId) -> Result<Option<Lasso>> {
    let rest = without_limits(forms, system, form);
    let mut tableau = Tableau::new(forms, rest, system)?;
    let beginning = tableau.beginning();
    let asked = tableau.asking(beginning);
    let starts = system
        .initial()
        .iter()
        .map(|&node| entries(system, &mut tableau, asked, node));
    let starts = starts.flatten_ok().try_collect()?;
    let product =
        TableauProduct::build(system, &mut tableau, &limits(forms, system, form), starts)?;
    let lasso = FairLoops::find(&product.graph, &product.recurrences, system.budget())?.lasso();
    Ok(lasso.map(|lasso| lasso.filter_map(|vertex| product.node(vertex))))
}

/// A run that gives a member the same view as `path` does, and meets a form at the end of that.
pub fn find_twin(
    system: &mut System,
    forms: &mut NnfTable,
    member: Member,
    path: &[Node],
    form: NnfId,
) -> Result<Option<Lasso>> {
    let rest = without_limits(forms, system, form);
    let onward = if system.model().is_clockless() {
        let same_view = forms.fact(system.same_view(member, path)?);
        let there = forms.join(true, [same_view, rest]);
        forms.add(Nnf::Until(TRUE, there))
    } else {
        at_the_same_time(system, forms, member, path, rest)
    };
    // A limit has one value at all times of a run, so it can be asked at the start.
    let mut parts = forms.joined(true, form);
    parts.retain(|&part| forms.limit(system, part).is_some());
    let whole = forms.join(true, parts.into_iter().chain([onward]));
    find_run(system, forms, whole)
}

/// That a run gives a member with a clock the view that `path` does, and meets a form at the end of that.
fn at_the_same_time(
    system: &System,
    forms: &mut NnfTable,
    member: Member,
    path: &[Node],
    mut onward: NnfId,
) -> NnfId {
    let letters = system.observations(&[member]);
    for (ago, &seen) in path.iter().rev().enumerate() {
        if ago > 0 {
            onward = forms.add(Nnf::Next(onward));
        }
        if ago == 0 || system.model().semantics.recalls() {
            let is_seen = |&letter| letter == letters[seen as usize];
            let looks_same = forms.fact(letters.iter().map(is_seen).collect());
            onward = forms.join(true, [looks_same, onward]);
        }
    }
    onward
}

/// The nodes at which a run can go on so that it meets a form there. Where that depends on how the run
/// came to a node, the node is split.
pub fn possible(system: &mut System, forms: &mut NnfTable, form: NnfId) -> Result<Column> {
    if let Some(fact) = forms.column(system, form) {
        return Ok(fact);
    }
    let rest = without_limits(forms, system, form);
    let mut tableau = Tableau::new(forms, rest, system)?;
    let arrivals = arrivals(system, &mut tableau)?;
    let mut starts = Vec::new();
    for (states, node) in arrivals.iter().zip(0..) {
        for &state in states {
            let asked = tableau.asking(state);
            starts.extend(entries(system, &mut tableau, asked, node)?);
        }
        system.budget().hold(
            list_bytes::<ProductVertex>(starts.len()) + arrivals.len() * LIST_BYTES,
            1,
        )?;
    }
    drop(arrivals);
    let product =
        TableauProduct::build(system, &mut tableau, &limits(forms, system, form), starts)?;
    let loops = FairLoops::find(&product.graph, &product.recurrences, system.budget())?;
    let mut is_possible = vec![false; system.nodes()];
    for start in product.graph.starts().filter(|&start| loops.is_live(start)) {
        product
            .node(start)
            .into_iter()
            .for_each(|node| is_possible[node as usize] = true);
    }
    Ok(is_possible.into_iter().collect())
}

/// The states in which a tableau can come to each node, if its root has not been asked for before.
/// Nodes are split until all the runs to a node agree on that.
fn arrivals(system: &mut System, tableau: &mut Tableau) -> Result<Vec<Vec<TableauState>>> {
    system.budget().hold(system.nodes(), LIST_BYTES)?;
    let beginning = vec![tableau.beginning()];
    if !tableau.looks_back() || Planted::ForgottenPast.is_planted() {
        return Ok(vec![beginning; system.nodes()]);
    }
    // A node remembers the states before it and after it.
    let mut memories = IndexSet::from([(Vec::new(), beginning)]);
    let before_split = system.clone();
    let mut bytes = 0;
    let mut room = Reservation::default();
    let remembered = system.remember(0, |memory, node| {
        let before = memories[memory as usize].1.clone();
        let after = tableau.read_from_any(&before, node, before_split.budget())?;
        let own = 2 * LIST_BYTES + list_bytes::<TableauState>(before.len() + after.len());
        let (memory, is_new) = memories.insert_full((before, after));
        bytes += if is_new { own } else { 0 };
        before_split.budget().resize(&mut room, bytes)?;
        Ok(memory as u64)
    })?;
    tableau.fit(system)?;
    let states: usize = remembered
        .iter()
        .map(|&memory| memories[memory as usize].0.len())
        .sum();
    system.budget().hold(
        remembered.len() * LIST_BYTES + states * size_of::<TableauState>(),
        1,
    )?;
    Ok(remembered
        .iter()
        .map(|&memory| memories[memory as usize].0.clone())
        .collect())
}

/// The first time by which a path of nodes has met a form whatever comes next, among its first `times`.
pub fn met_by(
    system: &System,
    forms: &NnfTable,
    form: NnfId,
    lasso: &Lasso,
    times: usize,
) -> Result<Option<usize>> {
    let mut tableau = Tableau::new(forms, form, system)?;
    let beginning = tableau.beginning();
    let mut states = vec![tableau.asking(beginning)];
    for (time, node) in lasso.path().take(times).enumerate() {
        states = tableau.read_from_any(&states, node, system.budget())?;
        if states.iter().any(|&state| tableau.owes_nothing(state)) {
            return Ok(Some(time));
        }
    }
    Ok(None)
}
