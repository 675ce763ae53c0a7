//! Lists the sorted runs where each member makes few choices, and none makes one about another.
//!
//! A member's *kind* is then all that it chooses, and a run is given by the other choices and by how many
//! members are of each kind. That makes polynomially many runs, and simulation goes through them at once.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::crowds::{Crowd, crowd_of};
use crate::base::planted::Planted;
use crate::base::tuning::sat::LISTED_RUNS;
use crate::engines::sat::circuit::{Circuit, Cone, Input, Listing, Lit};
use crate::engines::sat::unroll::{ChoiceEncoding, Unrolling};
use crate::language::model::{Binder, Type, Value};

/// Members that make the same choices, each for itself. The choices of no member in a crowd are those of one more.
struct Choosers {
    /// For each member, the inputs of its choices, one choice after another.
    inputs: Vec<Vec<Input>>,
    /// For each choice, how its options are spelt in those.
    options: Vec<Vec<Vec<bool>>>,
}

/// A literal that is true of one run for each count of the kinds, and whose solutions the circuit has listed.
///
/// It is `None` if the choices that `cone` reads are not of that sort, or make too many runs.
pub fn listed_runs(system: &mut Unrolling, crowds: &[Crowd], cone: &Cone) -> Option<Lit> {
    let all = choosers(system, crowds, cone)?;
    let mut counts = all.iter().map(Choosers::runs);
    counts
        .fold_options(1usize, usize::saturating_mul)
        .filter(|&runs| runs <= LISTED_RUNS)?;
    let circuit = system.circuit_mut();
    let conditions = all.iter().map(|some| some.in_order(circuit)).collect_vec();
    let runs = circuit.all(&conditions);
    circuit.list((!runs.is_constant()).then_some(runs)?, || listing(&all));
    Some(runs)
}

/// The choices that the cone reads, for each crowd and then for nobody in one.
fn choosers(system: &Unrolling, crowds: &[Crowd], cone: &Cone) -> Option<Vec<Choosers>> {
    let model = system.model();
    let read: FxHashSet<Input> = cone.inputs().collect();
    let is_read = |drawn: &&ChoiceEncoding| drawn.inputs.iter().any(|input| read.contains(input));
    let mut rows: BTreeMap<_, BTreeMap<Value, &ChoiceEncoding>> = BTreeMap::new();
    for (pick, drawn) in system.picks().filter(|(_, drawn)| is_read(drawn)) {
        let choice = &model[pick.choice];
        let in_crowd = |(binder, &index): (&Binder, &Value)| {
            Some((crowd_of(crowds, binder.ty, index)?, index))
        };
        let places = choice
            .scope
            .iter()
            .zip(&pick.indices)
            .map(in_crowd)
            .collect_vec();
        let member = places.iter().flatten().unique().at_most_one().ok()?;
        if matches!(choice.ty, Type::Member(_)) {
            return None;
        }
        let fixed = pick
            .indices
            .iter()
            .zip(&places)
            .map(|(&index, place)| place.is_none().then_some(index));
        let (family, index) = member.copied().unzip();
        let row = (family, pick.tick, pick.choice, fixed.collect_vec());
        rows.entry(row)
            .or_default()
            .insert(index.unwrap_or(0), drawn);
    }
    let sizes = crowds
        .iter()
        .map(|crowd| (Some(crowd.family), crowd.members.len()));
    let of_family = |(family, members)| {
        let own = rows.iter().filter(|((of, ..), _)| *of == family);
        Choosers::new(members, own.map(|(_, row)| row.values().copied().collect()))
    };
    sizes.chain([(None, 1)]).map(of_family).collect()
}

impl Choosers {
    /// Each row has one choice, as each member makes it. It is `None` if some member's is missing.
    fn new<'a>(
        members: usize,
        rows: impl Iterator<Item = Vec<&'a ChoiceEncoding>>,
    ) -> Option<Choosers> {
        let mut inputs = vec![Vec::new(); members];
        let mut options = Vec::new();
        for row in rows {
            if row.len() != members || options.len() > LISTED_RUNS.ilog2() as usize {
                return None;
            }
            for (own, drawn) in inputs.iter_mut().zip(&row) {
                own.extend(&drawn.inputs);
            }
            options.push(
                (0..row[0].options)
                    .map(|option| row[0].spelling(option))
                    .collect(),
            );
        }
        Some(Choosers { inputs, options })
    }

    /// In how many ways the members can be counted into the kinds, if that is within reach.
    fn runs(&self) -> Option<usize> {
        let kinds = self
            .options
            .iter()
            .map(Vec::len)
            .try_fold(1, usize::checked_mul)?;
        let with_one_more =
            |ways: usize, members: usize| Some(ways.checked_mul(kinds + members - 1)? / members);
        (1..=self.inputs.len()).try_fold(1, with_one_more)
    }

    /// True where each member spells each choice as `options` does, and the members are in order.
    fn in_order(&self, circuit: &mut Circuit) -> Lit {
        let word = |inputs: &Vec<Input>| {
            inputs
                .iter()
                .map(|&input| circuit.input(input))
                .collect_vec()
        };
        let mut words = self.inputs.iter().map(word).collect_vec();
        let mut conditions = Vec::new();
        for word in &mut words {
            let mut rest = &word[..];
            for spellings in &self.options {
                let (own, later) = rest.split_at(spellings[0].len());
                let spellings = spellings.iter().map(Vec::as_slice).sorted().collect_vec();
                conditions.push(circuit.is_among(own, &spellings));
                rest = later;
            }
            word.reverse();
        }
        for (earlier, later) in words.iter().tuple_windows() {
            conditions.push(circuit.word_at_least(later, earlier));
        }
        circuit.all(&conditions)
    }

    /// The inputs of each kind, in order.
    fn kinds(&self) -> Vec<Vec<bool>> {
        let each = self.options.iter().multi_cartesian_product();
        each.map(|spellings| spellings.into_iter().flatten().copied().collect_vec())
            .sorted()
            .collect()
    }
}

fn listing(all: &[Choosers]) -> Listing {
    let inputs = all.iter().flat_map(|some| some.inputs.concat());
    let mut listing = Listing::new(&inputs.collect_vec());
    let kinds = all.iter().map(Choosers::kinds).collect_vec();
    let sorted = kinds.iter().zip(all).map(|(kinds, some)| {
        kinds
            .iter()
            .combinations_with_replacement(some.inputs.len())
    });
    for (position, run) in sorted.multi_cartesian_product().enumerate() {
        if position != 1 || !Planted::UnlistedRun.is_planted() {
            listing.push(run.into_iter().flatten().flatten().copied());
        }
    }
    listing
}
