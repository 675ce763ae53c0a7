//! Reads a predicate for all sizes off the diagram of a test.
//!
//! The learner sees one size at a time, and what it finds need not serve the others. This always
//! finds a predicate, if seldom the shortest. It drops the observations that the test can do without,
//! merges the classes that it need not tell apart, and covers what is left with bounds on counts.
//! Nothing here is trusted: the text is proved like any other.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::phrases::{Between, Phrases};
use super::state::IndexValue;
use super::system::{DiagramRuns, TestVisit};
use super::view::{DiagramView, NamedObserver, ObservedValue, Setting};
use crate::base::error::Span;
use crate::language::model::{Expr, TestId, Value};
use crate::proofs::sizes::census::{Diagram, Variable};
use crate::proofs::sizes::refusal::Covered;

/// The runs on which a predicate must be true, and those on which it must be false.
#[derive(Clone, Copy)]
struct Sides {
    on: Diagram,
    off: Diagram,
}

/// For some classes, how many members each has.
type ClassCounts = Vec<(Value, Between)>;

struct PredicateWriter<'a> {
    runs: &'a mut DiagramRuns,
    phrases: Phrases<'a>,
    span: &'a Span,
    meanings: FxHashMap<Expr, Diagram>,
}

impl DiagramRuns {
    /// A predicate that equals a test wherever it is reached, at every size.
    pub fn spell(&mut self, test: TestId) -> Covered<Expr> {
        let model = self.model.clone();
        let span = &model[test].span;
        let mut cases: Vec<(Vec<Expr>, Expr)> = Vec::new();
        for visit in self.real_visits(test) {
            let visit = self.in_own_scope(visit, span)?;
            let phrases = Phrases {
                model: &model,
                visit: &visit,
                family: self.family.clone(),
                surplus: self.surplus,
            };
            let marks = phrases.marks();
            let mut speller = PredicateWriter {
                runs: self,
                phrases,
                span,
                meanings: FxHashMap::default(),
            };
            cases.push((marks, speller.predicate()?));
        }
        if let Ok(shared) = cases
            .iter()
            .map(|(_, predicate)| predicate)
            .all_equal_value()
        {
            return Ok(shared.clone());
        }
        let is_telling = |mark: &&Expr| !cases.iter().all(|(marks, _)| marks.contains(mark));
        let case = |(marks, predicate): &(Vec<Expr>, Expr)| {
            Expr::all(marks.iter().filter(is_telling).chain([predicate]).cloned())
        };
        Ok(Expr::any(
            cases
                .iter()
                .filter(|(_, predicate)| *predicate != Expr::FALSE)
                .map(case)
                .unique(),
        ))
    }

    /// A test in a message is visited for each receiver, whom its predicate cannot name.
    fn in_own_scope(&mut self, mut visit: TestVisit, span: &Span) -> Covered<TestVisit> {
        let named = visit
            .binding
            .iter()
            .map(|(_, index)| index)
            .filter(|index| matches!(index, IndexValue::Member(_)));
        let roles = named.unique().count();
        if roles < visit.roles {
            visit.roles = roles;
            visit.reached = Diagram::TRUE;
            visit.truth = self.at_visit(&visit, &self.model.clone()[visit.test].formula, span)?;
        }
        Ok(visit)
    }
}

impl PredicateWriter<'_> {
    /// The shorter of a cover of where the test is true, and the negation of a cover of where it is false.
    fn predicate(&mut self) -> Covered<Expr> {
        let visit = self.phrases.visit;
        let diagrams = &mut self.runs.census.diagrams;
        let sides = Sides {
            on: diagrams.and(visit.reached, visit.truth),
            off: diagrams.and_not(visit.reached, visit.truth),
        };
        let observations = self.needed_observations(sides)?;
        let direct = self.cover(&observations, sides)?;
        let opposite = self
            .cover(
                &observations,
                Sides {
                    on: sides.off,
                    off: sides.on,
                },
            )?
            .negated();
        Ok(if opposite.size() < direct.size() {
            opposite
        } else {
            direct
        })
    }

    fn needed_observations(&mut self, sides: Sides) -> Covered<Vec<ObservedValue>> {
        let Phrases { model, visit, .. } = self.phrases;
        let agent = model[visit.test].agent;
        let own = model[agent].me.as_ref().map(|_| visit.binding[0].1);
        let mut observations = self.runs.observations(NamedObserver {
            agent,
            own,
            named: visit.roles,
            time: visit.time,
        })?;
        for position in (0..observations.len()).rev() {
            let dropped = observations.remove(position);
            let view = self.runs.view_of(&observations, visit.roles);
            if !view
                .settings
                .iter()
                .all(|settings| self.separates(settings, sides))
            {
                observations.insert(position, dropped);
            }
            self.runs.check_budget(self.span)?;
        }
        Ok(observations)
    }

    /// Whether the sizes of the classes tell the two sides apart, in the settings of one sight.
    fn separates(&mut self, settings: &[Setting], sides: Sides) -> bool {
        let [on, off] = [sides.on, sides.off]
            .map(|side| self.runs.some_run(settings, side, self.phrases.visit.roles));
        self.runs.census.diagrams.and(on, off) == Diagram::FALSE
    }

    /// The settings with as few classes as separate the sides, and the class that each old one has joined.
    fn merge_classes(
        &mut self,
        settings: &[Setting],
        sides: Sides,
    ) -> (Vec<Setting>, Vec<(Value, Value)>) {
        let mut settings = settings.to_vec();
        let mut joined: Vec<(Value, Value)> = Vec::new();
        for class in self.runs.classes_in(&settings) {
            let mut home = class;
            for earlier in joined.iter().map(|&(_, home)| home).unique() {
                let diagrams = &mut self.runs.census.diagrams;
                let merge =
                    |setting: &Setting| {
                        let class_of = diagrams.map(setting.class_of, |old| {
                            if old == class { earlier } else { old }
                        });
                        Setting {
                            class_of,
                            ..*setting
                        }
                    };
                let merged = settings.iter().map(merge).collect_vec();
                if self.separates(&merged, sides) {
                    settings = merged;
                    home = earlier;
                    break;
                }
            }
            joined.push((class, home));
        }
        (settings, joined)
    }

    /// A disjunction that is true on one side and false on the other.
    fn cover(&mut self, observations: &[ObservedValue], sides: Sides) -> Covered<Expr> {
        let view = self.runs.view_of(observations, self.phrases.visit.roles);
        let mut cases: Vec<(Expr, Diagram)> = Vec::new();
        let mut uncovered = sides.on;
        for sight in 0..view.settings.len() {
            for case in self.cases_of(&view, observations, sight, sides) {
                if self.is_met(&case, uncovered)? {
                    let case = self.widened(case, sides.off)?;
                    let meaning = self.meaning(&case)?;
                    uncovered = self.runs.census.diagrams.and_not(uncovered, meaning);
                    cases.push((Expr::all(case), meaning));
                }
            }
        }
        for position in (0..cases.len()).rev() {
            let dropped = cases.remove(position);
            let others = self
                .runs
                .census
                .diagrams
                .any(cases.iter().map(|&(_, meaning)| meaning));
            let missed = self.runs.census.diagrams.and_not(sides.on, others);
            if self.is_met(&[], missed)? {
                cases.insert(position, dropped);
            }
        }
        Ok(Expr::any(cases.into_iter().map(|(case, _)| case)))
    }

    /// Conjunctions that together describe the runs with one sight on which the predicate must be true.
    /// The parts that are best kept come first.
    fn cases_of(
        &mut self,
        view: &DiagramView,
        observations: &[ObservedValue],
        sight: usize,
        sides: Sides,
    ) -> Vec<Vec<Expr>> {
        let (of_others, of_named): (Vec<&ObservedValue>, Vec<&ObservedValue>) = observations
            .iter()
            .partition(|observation| observation.is_of_other);
        let (settings, joined) = self.merge_classes(&view.settings[sight], sides);
        let on = self.runs.some_run(&settings, sides.on, view.named);
        let paths = self.paths(on);
        let phrases = &self.phrases;
        let is_in = |wanted: Value| {
            let meanings = |is_inside: bool| {
                let classes = joined
                    .iter()
                    .filter(|&&(_, home)| (home == wanted) == is_inside);
                classes
                    .map(|&(class, _)| &view.class.meanings[class as usize][..])
                    .collect_vec()
            };
            let direct = phrases.tells_apart(&of_others, &meanings(true), &meanings(false));
            let opposite = phrases
                .tells_apart(&of_others, &meanings(false), &meanings(true))
                .negated();
            if opposite.size() < direct.size() {
                opposite
            } else {
                direct
            }
        };
        let classes = joined.iter().map(|&(_, home)| home).unique().count();
        let case = |path: ClassCounts| {
            let most = path
                .iter()
                .map(|(_, number)| number.most)
                .sum::<Option<usize>>();
            let all = Between {
                least: path.iter().map(|(_, number)| number.least).sum(),
                most: most.filter(|_| path.len() == classes),
            };
            let seen = of_named
                .iter()
                .zip(&view.sight.meanings[sight])
                .map(|(observation, &value)| phrases.shows(observation, value));
            let counted = path
                .iter()
                .flat_map(|&(class, number)| phrases.others(&is_in(class), number));
            seen.chain(phrases.agents(all)).chain(counted).collect()
        };
        paths.into_iter().map(case).collect()
    }

    /// The ways for a condition on the sizes of classes to be true.
    fn paths(&mut self, condition: Diagram) -> Vec<ClassCounts> {
        let diagrams = &mut self.runs.census.diagrams;
        diagrams.spend(crate::base::tuning::sizes::WORK_OF_A_PATH);
        let Some((Variable::Class(class), children)) = diagrams
            .root(condition)
            .filter(|_| !diagrams.is_exhausted())
        else {
            return if condition == Diagram::TRUE {
                vec![ClassCounts::new()]
            } else {
                Vec::new()
            };
        };
        let children = children.to_vec();
        let mut paths = Vec::new();
        let mut least = 0;
        for alike in children.chunk_by(|a, b| a == b) {
            let end = least + alike.len();
            let number = Between {
                least,
                most: (end < children.len()).then(|| end - 1),
            };
            paths.extend(
                self.paths(alike[0])
                    .into_iter()
                    .map(|rest| [vec![(class, number)], rest].concat()),
            );
            least = end;
        }
        paths
    }

    /// A conjunction without the parts that it does not need to keep clear of the runs `off`.
    fn widened(&mut self, mut parts: Vec<Expr>, off: Diagram) -> Covered<Vec<Expr>> {
        for position in (0..parts.len()).rev() {
            let dropped = parts.remove(position);
            if self.is_met(&parts, off)? {
                parts.insert(position, dropped);
            }
        }
        Ok(parts)
    }

    /// Whether a conjunction is true on some of `runs`.
    fn is_met(&mut self, parts: &[Expr], runs: Diagram) -> Covered<bool> {
        let meaning = self.meaning(parts)?;
        let both = self.runs.census.diagrams.and(meaning, runs);
        let is_met = !self
            .runs
            .sizes_with(both, self.phrases.visit.roles)
            .is_empty();
        self.runs.check_budget(self.span)?;
        Ok(is_met)
    }

    fn meaning(&mut self, parts: &[Expr]) -> Covered<Diagram> {
        let mut all = Diagram::TRUE;
        for part in parts {
            if !self.meanings.contains_key(part) {
                let meaning = self.runs.predicate(self.phrases.visit, part, self.span)?;
                self.meanings.insert(part.clone(), meaning);
            }
            all = self.runs.census.diagrams.and(all, self.meanings[part]);
        }
        Ok(all)
    }
}
