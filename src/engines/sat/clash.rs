//! Looks for a *clash*: two runs on which a target differs, though some observed variables do not.
//!
//! The second run is a copy of the gates over shadow inputs. One solver serves every set of variables,
//! since the agreement of the two runs in each is an assumption.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::circuit::{Assignment, Cone, Input, Lit, Solver};
use super::ledger::plainest;
use super::store::Store;
use super::unroll::Unrolling;
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::engines::seam::Target;
use crate::language::model::{Expr, VarId};

pub struct ClashSearch {
    solver: Solver,
    /// Both runs matter, and the target is true on the first and false on the second.
    demands: Vec<Lit>,
    /// Whether a run matters, and the target's value on it.
    labels: [Lit; 2],
    shadows: FxHashMap<Input, Lit>,
    /// For each observed variable, all its bits that are recalled, and whether the runs agree in them.
    vars: BTreeMap<VarId, (Vec<Lit>, Lit)>,
}

impl ClashSearch {
    /// `target` must be restated, so that its fact is its value.
    pub fn new(system: &mut Unrolling, store: &mut Store, target: Target) -> Result<ClashSearch> {
        // A renumbering of both runs keeps a clash, so the members of the first may be taken in order.
        let canonical = store.sorting(system, target, &Expr::TRUE).runs;
        let target = store.get(target);
        let model = system.model().clone();
        let point = &target.point;
        let mut times = model.recalled_times(point.time).collect_vec();
        if Planted::ForgetfulClash.is_planted() {
            times = vec![point.time];
        }
        let mut bits: BTreeMap<VarId, Vec<Lit>> = BTreeMap::new();
        for (cell, time) in model
            .observed_cells(point.member)
            .into_iter()
            .cartesian_product(times)
        {
            bits.entry(cell.var)
                .or_default()
                .extend(system.bits(cell, time));
        }
        let labels = [target.gates.care, target.gates.fact];
        let roots = labels.into_iter().chain(system.premises());
        let roots = roots.chain(bits.values().flatten().copied()).collect_vec();
        let cone = Cone::new(system.circuit(), &roots);
        let [initial, lemma] = system.premises();

        let circuit = system.circuit_mut();
        let shadows = cone
            .inputs()
            .map(|input| (input, circuit.shadow(input)))
            .collect();
        let copies = cone.substitute(circuit, &shadows);
        let copy: FxHashMap<Lit, Lit> = roots.into_iter().zip(copies).collect();
        let [care, fact] = labels;
        let demands = vec![
            care,
            fact,
            canonical,
            copy[&initial],
            copy[&lemma],
            copy[&care],
            !copy[&fact],
        ];
        let agreement = |(var, bits): (VarId, Vec<Lit>)| {
            let copied = bits.iter().map(|bit| copy[bit]).collect_vec();
            let agrees = circuit.same(&bits, &copied);
            (var, (bits, agrees))
        };
        let vars = bits.into_iter().map(agreement).collect();
        Ok(ClashSearch {
            solver: store.ledger.solver(system)?,
            demands,
            labels,
            shadows,
            vars,
        })
    }

    /// Literals that are all true just where the two runs clash on `vars`.
    pub fn query(&self, vars: &BTreeSet<VarId>) -> Vec<Lit> {
        let agreements = vars.iter().filter_map(|var| Some(self.vars.get(var)?.1));
        self.demands.iter().copied().chain(agreements).collect()
    }

    /// The two runs: the first as plain as can be found, and the second near it.
    pub fn find(
        &mut self,
        system: &Unrolling,
        vars: &BTreeSet<VarId>,
    ) -> Result<Option<[Assignment; 2]>> {
        let query = self.query(vars);
        if query.contains(&Lit::FALSE) {
            return Ok(None);
        }
        let circuit = system.circuit();
        let Some(both) = self.solver.solve(circuit, &query)? else {
            return Ok(None);
        };
        let mut second = Assignment::default();
        for (&input, &shadow) in &self.shadows {
            second.set(
                input,
                circuit
                    .as_input(shadow)
                    .is_some_and(|shadow| both.get(shadow)),
            );
        }
        let bits = vars
            .iter()
            .filter_map(|var| self.vars.get(var))
            .flat_map(|(bits, _)| bits);
        let mut kept = self.labels.iter().chain(bits).copied().collect_vec();
        let first = plainest(system, &both, &kept);
        kept.push(system.initial());
        let second = Cone::new(circuit, &kept).approach(&second, &first);
        Ok(Some([first, second]))
    }
}
