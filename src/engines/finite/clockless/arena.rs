//! The runs with every test free, and those of them that some policies allow.
//!
//! The *arena* is the finite system of a model whose tests are choices. Each node says how the tick into it
//! answered them. So policies allow an edge unless they decide one of those answers the other way. A run is
//! *sure* as long as they have decided all its answers. An implementation that agrees with the policies has every
//! sure run, and no run that they do not allow.

use std::sync::Arc;

use itertools::Itertools;

use super::policy::{Policy, Wanted};
use crate::base::budget::{Budget, list_bytes};
use crate::base::error::Result;
use crate::base::planted::Planted;
use crate::base::tuning::states::{EDGE_WORK, ROW_WORK};
use crate::engines::finite::announced::Packed;
use crate::engines::finite::bisimulation::{bisimilar, quotient};
use crate::engines::finite::distinct::Distinct;
use crate::engines::finite::graph::{ENTRY, Node, Pairs, SuccessorSet, TransitionGraph};
use crate::engines::finite::layer::Question;
use crate::engines::finite::machine::{ObservationId, SubsetState};
use crate::engines::finite::program::PredicateLookup;
use crate::engines::finite::system::System;
use crate::engines::seam::Point;
use crate::engines::states::structure::LiveVariables;
use crate::engines::states::table::{Column, RowClasses};
use crate::language::checker::Freed;
use crate::language::model::{Model, Site, Time};

pub struct Arena {
    /// The model whose tests are not free.
    model: Arc<Model>,
    /// No node of it is ever split.
    pub system: System,
    pub questions: Vec<FreeQuestion>,
    /// For `false` and for `true`, the questions that the tick into each node gave that answer.
    answers: [Packed; 2],
}

/// A free test, with values for its indices, that some run asks.
pub struct FreeQuestion {
    pub question: Question,
    pub point: Point,
    /// What its member observes at each node of the arena.
    pub letters: Arc<[ObservationId]>,
    /// The nodes whose tick into them asked it.
    answered: Column,
    /// The nodes whose tick can ask it.
    asked: Column,
}

/// The runs that some policies allow. Its columns may be from before the system's latest splits.
pub struct Allowed {
    pub system: System,
    /// For each node from before any split, its node in the arena.
    origins: Vec<Node>,
    pub sure: Column,
    /// For each question, where the policies make it false and where they make it true.
    pub decided: Vec<[Column; 2]>,
}

impl Arena {
    /// `predicates` are for the tests that are not free.
    pub fn build(
        model: &Arc<Model>,
        freed: &Freed,
        predicates: PredicateLookup,
        live: &LiveVariables,
        budget: &Arc<Budget>,
    ) -> Result<Arena> {
        let mut live = live.clone();
        freed.answers.values().for_each(|&var| live.add(var));
        let predicates = &|test, member| predicates(test, member);
        let system = System::build_regardless(&freed.model, predicates, &live, budget)?;
        let mut questions: Vec<FreeQuestion> = Vec::new();
        let mut answers = [Vec::new(), Vec::new()];
        for (&test, &var) in &freed.answers {
            for cell in freed.model.cells(var) {
                let Some(values) = system.found.state.get(cell) else {
                    continue;
                };
                let [no, yes] =
                    [false, true].map(|value| values.equal_to(Freed::answer(value), Column::TRUE));
                let answered = no.or(&yes);
                if !answered.any() {
                    continue;
                }
                let site = Site {
                    time: Time(0),
                    test,
                    indices: freed.model.indices(cell),
                };
                let point = Point::of_site(model, &site);
                budget.spend(system.nodes(), ROW_WORK)?;
                let known = questions
                    .iter()
                    .find(|one| one.point.member == point.member);
                let letters = known.map_or_else(
                    || system.observations(&[point.member]).into(),
                    |known| known.letters.clone(),
                );
                questions.push(FreeQuestion {
                    question: (test, site.indices),
                    point,
                    letters,
                    asked: before(&system, &answered)?,
                    answered,
                });
                answers[0].push(no);
                answers[1].push(yes);
            }
        }
        Ok(Arena {
            model: model.clone(),
            answers: answers.map(|each| Packed::new(&each.iter().collect_vec(), system.nodes())),
            system,
            questions,
        })
    }

    /// `layers` each have a policy for every question. The first that decides a view counts.
    pub fn allowed(&self, layers: &[&[Policy]]) -> Result<Allowed> {
        let mut walk = Walk::new(self, layers);
        while walk.graph.successor_sets() < walk.successor_sets.len() {
            walk.add_successor_set()?;
        }
        let Walk {
            mut graph,
            mut nodes,
            successor_sets,
            memories,
            recalling,
            words,
            ..
        } = walk;
        let mut rows = graph.successor_set_of.clone();
        // The policies' machines tell many more runs apart than their verdicts do.
        if !recalling.is_empty() {
            let budget = self.system.budget();
            let label = |(&(origin, memory), &row): (&(Node, u32), &SuccessorSet)| {
                let is_sure = memories.row(memory as usize)[0];
                (origin, is_sure, &successor_sets.row(row as usize)[1..])
            };
            let labels = RowClasses::of_keys(nodes.len(), nodes.iter().zip(&rows).map(label));
            let classes = bisimilar(&graph, labels, budget)?;
            let examples = classes.firsts.rows(nodes.len()).collect_vec();
            graph = quotient(&graph, &classes, budget)?;
            nodes = examples.iter().map(|&node| nodes[node]).collect();
            rows = examples.iter().map(|&node| rows[node]).collect();
        }
        let decided = |question: usize| {
            [0, 1].map(|value| {
                let word = 1 + value * words + question / 64;
                let is_so = |&row: &SuccessorSet| {
                    successor_sets.row(row as usize)[word] >> (question % 64) & 1 == 1
                };
                rows.iter().map(is_so).collect()
            })
        };
        let is_sure = |&(_, memory): &(Node, u32)| memories.row(memory as usize)[0] == 1;
        let origins = nodes.iter().map(|&(origin, _)| origin).collect_vec();
        Ok(Allowed {
            system: self.system.rearranged(&self.model, graph, &origins)?,
            origins,
            sure: nodes.iter().map(is_sure).collect(),
            decided: (0..self.questions.len()).map(decided).collect(),
        })
    }

    /// The nodes of some runs at which a question can be asked, whatever the answers to the others.
    pub fn asked(&self, question: usize, runs: &Allowed) -> Column {
        runs.lift(&self.questions[question].asked)
    }

    /// The policy that makes a question false and true where `decided` says, on these runs.
    pub fn policy(&self, question: usize, runs: &Allowed, decided: &[Column; 2]) -> Result<Policy> {
        let system = &runs.system;
        system.budget().spend(system.nodes(), ROW_WORK)?;
        let FreeQuestion { letters, asked, .. } = &self.questions[question];
        let [no, yes] = decided.each_ref().map(|column| system.fit(column));
        let at = |node: usize| {
            let origin = runs.origin(node as Node) as usize;
            let verdict = (no.get(node) || yes.get(node)).then(|| yes.get(node));
            let wanted = match asked.get(origin) {
                true => Wanted::Verdict(verdict),
                false => Wanted::Anything,
            };
            (letters[origin], wanted)
        };
        let (letters, wanted): (Vec<_>, Vec<_>) = (0..system.nodes()).map(at).unzip();
        Policy::of(system, &letters, &wanted)
    }

    /// The runs of policies that decide everything, as a system that knows where each test is reached.
    /// It has no choices to go with its edges.
    pub fn implementation(&self, layers: &[&[Policy]]) -> Result<System> {
        let runs = self.allowed(layers)?;
        let mut reached = Vec::new();
        for one in &self.questions {
            let asked = before(&runs.system, &runs.lift(&one.answered))?;
            reached.push((one.question.clone(), asked));
        }
        for (test, indices) in self.system.asked() {
            let asked = runs.lift(&self.system.reaches(test, &indices));
            reached.push(((test, indices), asked));
        }
        Ok(runs.system.reaching(reached))
    }
}

impl Allowed {
    /// The node of the arena that a node stands for.
    pub fn origin(&self, node: Node) -> Node {
        self.origins[self.system.original(node) as usize]
    }

    /// A column of the arena, on these runs.
    fn lift(&self, column: &Column) -> Column {
        let origins = self.origins.iter().map(|&origin| origin as usize);
        self.system.fit(&column.gather(origins))
    }

    /// Whether every run is sure, so that these are the runs of one program.
    pub fn are_settled(&self) -> bool {
        !self.sure.is(false).any()
    }
}

/// The nodes that have a successor among these.
fn before(system: &System, nodes: &Column) -> Result<Column> {
    let graph = &system.graph;
    system.budget().spend(graph.edges(), EDGE_WORK)?;
    let leads_there = |set: usize| {
        let mut targets = graph.targets(set as SuccessorSet).iter();
        targets.any(|&target| nodes.get(target as usize))
    };
    let sets: Column = (0..graph.successor_sets()).map(leads_there).collect();
    Ok(sets.gather(graph.successor_set_of.iter().map(|&set| set as usize)))
}

/// The product of the arena and some policies, as it is being explored.
struct Walk<'a> {
    arena: &'a Arena,
    /// Each policy with its question and, if it has a memory, the position of that in a row of `memories`.
    policies: Vec<(usize, &'a Policy, Option<usize>)>,
    /// Those that have a memory, with the letters that they read.
    recalling: Vec<(&'a Policy, &'a [ObservationId])>,
    /// The words that a bit for each question takes.
    words: usize,
    /// Whether the run is sure, and then the state of each policy that recalls.
    memories: Distinct,
    /// Each is a node of the arena, and the position of a memory.
    nodes: Vec<(Node, u32)>,
    numbers: Pairs,
    /// Each is one of the arena's beside a memory, then the questions that are false, and then those that are true.
    successor_sets: Distinct,
    graph: TransitionGraph,
}

impl<'a> Walk<'a> {
    fn new(arena: &'a Arena, layers: &[&'a [Policy]]) -> Walk<'a> {
        let mut policies = Vec::new();
        let mut recalling = Vec::new();
        for (question, policy) in layers.iter().flat_map(|layer| layer.iter().enumerate()) {
            let letters = &*arena.questions[question].letters;
            recalling.extend(policy.recalls().then_some((policy, letters)));
            policies.push((
                question,
                policy,
                policy.recalls().then_some(recalling.len()),
            ));
        }
        let words = arena.questions.len().div_ceil(64);
        // The memory of a run that has not begun is at 1 if it is sure, and else at 0.
        let mut memories = Distinct::new(1 + recalling.len());
        for is_sure in [0, 1] {
            memories.number(&[vec![is_sure], vec![0; recalling.len()]].concat());
        }
        let mut successor_sets = Distinct::new(1 + 2 * words);
        successor_sets.number(&[vec![beside(ENTRY, 1)], vec![0; 2 * words]].concat());
        Walk {
            arena,
            policies,
            recalling,
            words,
            memories,
            nodes: Vec::new(),
            numbers: Pairs::new(arena.system.nodes()),
            successor_sets,
            graph: TransitionGraph::default(),
        }
    }

    /// Gives the next successor set its edges.
    fn add_successor_set(&mut self) -> Result<()> {
        let Arena {
            system, answers, ..
        } = self.arena;
        let key = self
            .successor_sets
            .row(self.graph.successor_sets())
            .to_vec();
        let (is_false, is_true) = key[1..].split_at(self.words);
        let targets = system.graph.targets((key[0] >> 32) as SuccessorSet);
        let before = self.memories.row(key[0] as u32 as usize).to_vec();
        let mut after = before.clone();
        let budget = system.budget();
        let work = (2 + 4 * self.recalling.len()) * EDGE_WORK * targets.len();
        budget.spend(1, ROW_WORK + work)?;
        for &target in targets {
            let [said_no, said_yes] = answers.each_ref().map(|said| said.row(target as usize));
            if overlap(said_no, is_true) || overlap(said_yes, is_false) {
                continue;
            }
            let is_decided = is_within(said_no, is_false) && is_within(said_yes, is_true);
            after[0] = before[0] & u64::from(is_decided || Planted::AssumedRun.is_planted());
            for (at, (policy, letters)) in (1..).zip(&self.recalling) {
                let state = policy.step(before[at] as SubsetState, letters[target as usize]);
                after[at] = state.into();
            }
            let memory = match after[..] {
                [is_sure] => is_sure as u32,
                _ => self.memories.number(&after).0,
            };
            let new = self.nodes.len() as Node;
            let node = self.numbers.number(target, memory.into(), |_| new);
            if node == new {
                budget.spend(1, ROW_WORK + EDGE_WORK * self.policies.len())?;
                self.add_node(target, memory);
            }
            self.graph.add_edge(node, 0);
        }
        self.graph.end_successor_set();
        let tables = self.memories.bytes_with(0) + self.successor_sets.bytes_with(0);
        let nodes = self.numbers.bytes() + list_bytes::<(Node, u32)>(self.nodes.len());
        budget.hold(tables + nodes, 1)?;
        self.graph.count_memory(budget)
    }

    fn add_node(&mut self, origin: Node, memory: u32) {
        let states = self.memories.row(memory as usize);
        let mut key = vec![0; 1 + 2 * self.words];
        key[0] = beside(self.arena.system.successor_set(origin), memory);
        for &(question, policy, at) in &self.policies {
            let FreeQuestion { letters, asked, .. } = &self.arena.questions[question];
            let [if_false, if_true] = [0, self.words].map(|first| 1 + first + question / 64);
            let bit = 1 << (question % 64);
            if !asked.get(origin as usize) || (key[if_false] | key[if_true]) & bit != 0 {
                continue;
            }
            let state = at.map_or(0, |at| states[at] as SubsetState);
            match policy.verdict(state, letters[origin as usize]) {
                Some(false) => key[if_false] |= bit,
                Some(true) => key[if_true] |= bit,
                None => {}
            }
        }
        self.nodes.push((origin, memory));
        let (successor_set, _) = self.successor_sets.number(&key);
        self.graph.successor_set_of.push(successor_set);
    }
}

fn beside(successor_set: SuccessorSet, memory: u32) -> u64 {
    u64::from(successor_set) << 32 | u64::from(memory)
}

fn overlap(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).any(|(a, b)| a & b != 0)
}

fn is_within(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a & !b == 0)
}
