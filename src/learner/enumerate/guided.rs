//! Builds long conjunctions under `exists`, `once` and `since`, guided by the labels.
//!
//! Enumeration reaches only short bodies there. But all three operators ask for a *witness*: an index or an
//! earlier time at which the body holds. So the labels can tell a [`Beam`] which part to add next.

use itertools::{Itertools, iproduct};

use super::beam::{Beam, Body};
use super::request::TermRequest;
use super::store::Enumeration;
use super::terms::{
    Attributes, ConditionTerm, Derivation, Literal, Quantification, Spelling, with_not,
};
use crate::base::tuning::costs::{JOIN, NOT, ONCE, PAST, QUANTIFIER};
use crate::base::tuning::search::{BEAM, BRANCHING, GUIDED_FILTERS, LONGEST_BODY, SCANNED};
use crate::language::model::Quantifier;
use crate::learner::columns::Bits;

/// Where witnesses may lie.
#[derive(Clone)]
struct WitnessSpace {
    context: usize,
    positions: Bits,
    /// The quantifiers that close a body, innermost first.
    spans: Vec<Quantification>,
    /// What must have held since the witness.
    held: Option<Literal>,
}

impl Enumeration<'_> {
    /// Adds closed conditions that come near to having these labels. The first pass looks under one operator only.
    pub(super) fn add_guided(&mut self, labels: &[Bits; 2], request: &TermRequest) {
        let is_deep = request.pass.number > 0;
        let fields = self.fields(is_deep);
        let parts = fields
            .iter()
            .map(|field| self.parts(field, request.pass.quota))
            .collect_vec();
        let start = |(position, label): (usize, bool)| {
            let WitnessSpace {
                context, positions, ..
            } = &fields[position];
            let witnesses = |label: bool| {
                self.contexts[*context]
                    .space
                    .spread(&labels[usize::from(label)])
                    .and(positions)
            };
            let empty = Body {
                parts: Vec::new(),
                cost: 0,
                wanted: witnesses(label),
                unwanted: witnesses(!label),
            };
            (position, empty)
        };
        let starts = iproduct!(0..fields.len(), [true, false])
            .map(start)
            .collect_vec();
        let beam = Beam {
            truths: &self.truths,
            bound: self.bound,
            row_words: self.words(0),
        };
        let search =
            |(position, empty): (usize, Body)| (position, beam.bodies(&parts[position], empty));
        // A shallow search is over before a second core could start.
        let found = match is_deep {
            true => request.effort.in_parallel(starts, search),
            false => starts.into_iter().map(search).collect(),
        };
        let mut closed = Vec::new();
        for (position, bodies) in found {
            let field = &fields[position];
            self.work +=
                (bodies.len() * parts[position].len() * (self.words(field.context) + 4)) as u64;
            closed.extend(bodies.iter().map(|body| self.close(field, body)));
        }
        let first = self.truths.len();
        for (bits, derivation, costs) in closed {
            self.add_truth(
                0,
                bits,
                derivation,
                costs,
                Attributes {
                    is_own: true,
                    ..Attributes::default()
                },
            );
        }
        self.contexts[0].truths.push(first..self.truths.len());
    }

    fn fields(&self, is_deep: bool) -> Vec<WitnessSpace> {
        let mut fields = Vec::new();
        for (position, context) in self.contexts.iter().enumerate().skip(1) {
            let depth = context.space.ranges.len();
            if depth + usize::from(context.space.ages > 1) > 1 + usize::from(is_deep) {
                continue;
            }
            let whole = WitnessSpace {
                context: position,
                positions: context.space.valid.clone(),
                spans: Vec::new(),
                held: None,
            };
            if depth == 0 && is_deep {
                let cheapest = self.conditions(position).take(BRANCHING);
                fields.extend(cheapest.flat_map(Literal::both).map(|held| WitnessSpace {
                    positions: context.space.unbroken(&self.bits(position, held)),
                    held: Some(held),
                    ..whole.clone()
                }));
            }
            fields.extend(self.filtered(
                whole,
                if depth == 1 {
                    usize::MAX
                } else {
                    GUIDED_FILTERS
                },
            ));
        }
        fields
    }

    /// The field under each choice among the first filters of its quantifiers.
    fn filtered(&self, whole: WitnessSpace, filters: usize) -> Vec<WitnessSpace> {
        let space = &self.contexts[whole.context].space;
        let round = std::iter::successors(Some(whole.context), |&inner| self.contexts[inner].outer);
        let mut fields = vec![whole];
        for context in round
            .map(|context| &self.contexts[context])
            .filter(|context| context.outer.is_some())
        {
            let narrowed =
                |(field, (filter, passes)): (&WitnessSpace, (usize, &Bits))| WitnessSpace {
                    positions: field.positions.and(&space.spread(passes)),
                    spans: [
                        &field.spans[..],
                        &[Quantification {
                            scope: context.scope,
                            filter,
                        }],
                    ]
                    .concat(),
                    ..*field
                };
            let plain = &self.grammar.scopes[context.scope].filters;
            let passing = context
                .filters
                .iter()
                .enumerate()
                .filter(|(filter, _)| plain[*filter].fixed_at.is_none());
            fields = iproduct!(&fields, passing.take(filters))
                .map(narrowed)
                .collect();
        }
        fields
    }

    fn conditions(&self, context: usize) -> impl Iterator<Item = usize> {
        self.contexts[context].truths.iter().cloned().flatten()
    }

    /// The conditions that a body may be made of, as many as `work` pays for.
    fn parts(&self, field: &WitnessSpace, work: u64) -> Vec<Literal> {
        let guard =
            |span: &Quantification| self.grammar.scopes[span.scope].filters[span.filter].guard;
        let guards = field
            .spans
            .iter()
            .fold(0, |guards, span| guards | guard(span));
        let affordable = work as usize / (self.words(field.context) * BEAM * LONGEST_BODY);
        let readable = self
            .conditions(field.context)
            .filter(|&truth| self.truths[truth].attributes.guards & !guards == 0);
        readable
            .take(affordable.min(SCANNED))
            .flat_map(Literal::both)
            .collect()
    }

    /// The column, the derivation and the costs of saying that a body has a witness.
    fn close(&mut self, field: &WitnessSpace, body: &Body) -> (Bits, Derivation, [u32; 2]) {
        let narrow = |positions: Bits, part: &Literal| {
            positions.on_which(&self.truths[part.truth].bits, part.positive)
        };
        let bits = self.contexts[0]
            .space
            .exists(&body.parts.iter().fold(field.positions.clone(), narrow));
        let parts = body.parts.iter().copied().sorted().collect_vec();
        let mut whole = parts[0];
        for &part in &parts[1..] {
            let costs = [
                self.cost(whole.negated()) + self.cost(part.negated()),
                self.cost(whole) + self.cost(part),
            ];
            whole = self.link(Derivation::And(whole, part), costs.map(|cost| cost + JOIN));
        }
        if let Some(held) = field.held {
            whole = self.link(
                Derivation::Since(held, whole),
                with_not(PAST + self.cost(held) + self.cost(whole)),
            );
        } else if self.contexts[field.context].space.ages > 1 {
            whole = self.link(Derivation::Once(whole), with_not(ONCE + self.cost(whole)));
        }
        for &span in &field.spans {
            let scope = &self.grammar.scopes[span.scope];
            let price = QUANTIFIER + scope.surcharge + scope.filters[span.filter].cost + 1;
            let cost = price + self.cost(whole);
            let as_forall = price + self.cost(whole.negated());
            whole = self.link(
                Derivation::Over(Quantifier::Exists, span, whole),
                [as_forall.min(cost + NOT), cost],
            );
        }
        let forms = &self.truths[whole.truth].forms;
        (
            bits,
            forms[1].derivation.clone(),
            [forms[0].cost, forms[1].cost],
        )
    }

    /// A condition that lies in no context, and is only a part of a derivation.
    fn link(&mut self, derivation: Derivation, costs: [u32; 2]) -> Literal {
        let form = |positive: bool| Spelling {
            derivation: derivation.clone(),
            positive,
            cost: costs[usize::from(positive)],
        };
        self.truths.push(ConditionTerm {
            bits: Bits::default(),
            forms: [form(false), form(true)],
            attributes: Attributes::default(),
        });
        Literal {
            truth: self.truths.len() - 1,
            positive: true,
        }
    }
}
