//! Monotone refinement: each run that a candidate misses adds one conjunction to it.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::cover::{Cube, Literal, Table};
use super::features::{Feature, Tier, Vocabulary};
use super::raw::raw_features;
use super::{Candidate, Inquiry, Point, Question};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::sat::circuit::{Assignment, Cone, Lit};
use crate::engines::sat::unroll::System;
use crate::language::model::Expr;

/// Cubes tried in one tier before the next is brought in.
const TRIES: usize = 48;

/// One step: `run` is missed by `before` and met by `after`, which `before` implies.
pub struct Growth<'a> {
    pub run: &'a Assignment,
    pub before: &'a Candidate,
    pub after: &'a Candidate,
}

/// Weakens a sound candidate until it is complete, and reports each step.
pub fn grow(
    system: &mut System,
    inquiry: &mut Inquiry,
    (vocabulary, point): (&Vocabulary, &Point),
    mut candidate: Candidate,
    report: &mut dyn FnMut(&mut System, Growth) -> Result<()>,
) -> Result<Candidate> {
    let mut generaliser = Generaliser { vocabulary, point, tiers: Vec::new(), samples: Vec::new() };
    for _ in 0..limits::STEPS {
        let Some(run) = inquiry.missed(system, candidate.lit)? else { return Ok(candidate) };
        let cube = generaliser.cube(system, inquiry, &run)?;
        let after = Candidate {
            expr: if cube.lit == Lit::TRUE {
                Expr::TRUE
            } else {
                Expr::any([candidate.expr.clone(), cube.expr])
            },
            lit: system.circuit.or(candidate.lit, cube.lit),
        };
        report(system, Growth { run: &run, before: &candidate, after: &after })?;
        candidate = after;
    }
    Err(too_many_steps(inquiry))
}

/// The same loop over the bits of a view that no one agent could put into words.
pub fn grow_from_bits(system: &mut System, inquiry: &mut Inquiry) -> Result<Lit> {
    let (mut candidate, view) = (Lit::FALSE, inquiry.question.view.clone());
    for _ in 0..limits::STEPS {
        let Some(run) = inquiry.missed(system, candidate)? else { return Ok(candidate) };
        let cube = forcing(system, inquiry, &view, &run)?
            .into_iter()
            .map(|l| view[l.feature].is(l.positive))
            .collect_vec();
        let cube = system.circuit.all(&cube);
        candidate = system.circuit.or(candidate, cube);
    }
    Err(too_many_steps(inquiry))
}

fn too_many_steps(inquiry: &Inquiry) -> Error {
    Error::limit(format!("{} is not settled after {} refinement steps", inquiry.name, limits::STEPS))
        .help("use a smaller size, or give the agent a variable that sums up what matters")
}

/// A minimal set of `lits`, signed as on `run`, that forces the fact to be as on `run`. Later ones go first.
fn forcing(system: &System, inquiry: &mut Inquiry, lits: &[Lit], run: &Assignment) -> Result<Cube> {
    let Question { care, fact, .. } = inquiry.question;
    let fixed = [care, !fact.is(system.circuit.value(fact, run))];
    let values = system.circuit.values(lits, run);
    let mut cube = (0..).zip(values).map(|(feature, positive)| Literal { feature, positive }).collect_vec();
    let signed = |literal: &Literal| lits[literal.feature].is(literal.positive);
    let mut shrunk = |cube: &[Literal]| -> Result<Option<Cube>> {
        let assumptions = fixed.into_iter().chain(cube.iter().map(signed)).collect_vec();
        let core = inquiry.prover(system)?.core(&system.circuit, &assumptions)?;
        Ok(core
            .map(FxHashSet::from_iter)
            .map(|core| cube.iter().copied().filter(|l| core.contains(&signed(l))).collect()))
    };
    cube =
        shrunk(&cube)?.ok_or_else(|| Error::internal("a whole view does not force what is known on it"))?;
    for doubted in cube.clone().into_iter().rev() {
        let rest = cube.iter().copied().filter(|&literal| literal != doubted).collect_vec();
        if rest.len() < cube.len() {
            cube = shrunk(&rest)?.unwrap_or(cube);
        }
    }
    Ok(cube)
}

/// The features of one tier and those before it, at one point.
struct Lexicon {
    features: Vec<Feature>,
    lits: Vec<Lit>,
    /// Over the features, the fact, and whether the run is cared about.
    cone: Cone,
    table: Table,
    /// How many of the generaliser's samples are in the table.
    absorbed: usize,
}

struct Generaliser<'a> {
    vocabulary: &'a Vocabulary,
    point: &'a Point,
    tiers: Vec<Lexicon>,
    samples: Vec<Assignment>,
}

impl Generaliser<'_> {
    /// A conjunction of the plainest features that are true on `run` and force the fact.
    fn cube(&mut self, system: &mut System, inquiry: &mut Inquiry, run: &Assignment) -> Result<Candidate> {
        let Question { care, fact, .. } = inquiry.question;
        let value = system.circuit.value(fact, run);
        self.samples.push(run.clone());
        for tier in [Tier::Present, Tier::Rich, Tier::Raw] {
            if self.tiers.len() == tier as usize {
                self.open(system, &inquiry.question, tier)?;
            }
            let lexicon = &mut self.tiers[tier as usize];
            let sample = lexicon.cone.values(run);
            for _ in 0..TRIES {
                for earlier in &self.samples[std::mem::replace(&mut lexicon.absorbed, self.samples.len())..] {
                    lexicon.table.add(lexicon.cone.values(earlier)[..=lexicon.lits.len()].to_vec());
                }
                let Some(cube) = lexicon.table.cube_round(&sample, value) else { break };
                let candidate = lexicon.conjunction(system, &cube);
                match inquiry
                    .prover(system)?
                    .solve(&system.circuit, &[care, candidate.lit, !fact.is(value)])?
                {
                    Some(escape) => self.samples.push(escape),
                    None => return Ok(candidate),
                }
            }
        }
        let lexicon = &self.tiers[Tier::Raw as usize];
        let cube = forcing(system, inquiry, &lexicon.lits, run)?;
        Ok(lexicon.conjunction(system, &cube))
    }

    fn open(&mut self, system: &mut System, question: &Question, tier: Tier) -> Result<()> {
        let (mut features, mut lits) =
            self.tiers.last().map(|last| (last.features.clone(), last.lits.clone())).unwrap_or_default();
        let added = match tier {
            Tier::Raw => raw_features(system, &self.vocabulary.subject, self.point),
            _ => self.vocabulary.tier(&system.model, tier).to_vec(),
        };
        let mut known: FxHashSet<Lit> = lits.iter().copied().chain([Lit::FALSE, Lit::TRUE]).collect();
        for feature in added {
            let lit = system.proposal(&feature.expr, &self.point.binding, self.point.time)?;
            if let Some(lit) = lit.filter(|&lit| known.insert(lit)) {
                features.push(feature);
                lits.push(lit);
            }
        }
        let cared = system.circuit.and(system.initial, question.care);
        let cone =
            Cone::new(&system.circuit, &lits.iter().copied().chain([question.fact, cared]).collect_vec());
        let (mut table, mut random) =
            (Table::new(features.iter().map(|f| f.cost).collect()), fastrand::Rng::with_seed(1));
        (0..4).for_each(|round| table.add_lanes(&cone.simulate_randomly(&mut random, round), 48));
        self.tiers.push(Lexicon { features, lits, cone, table, absorbed: 0 });
        Ok(())
    }
}

impl Lexicon {
    fn conjunction(&self, system: &mut System, cube: &Cube) -> Candidate {
        let lits = cube.iter().map(|literal| self.lits[literal.feature].is(literal.positive)).collect_vec();
        Candidate { expr: conjunction(&self.features, cube), lit: system.circuit.all(&lits) }
    }
}

pub(super) fn conjunction(features: &[Feature], cube: &[Literal]) -> Expr {
    Expr::all(cube.iter().map(|&Literal { feature, positive }| {
        if positive { features[feature].expr.clone() } else { features[feature].expr.clone().negated() }
    }))
}
