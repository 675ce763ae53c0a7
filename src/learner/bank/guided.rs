//! Builds long conjunctions under `exists`, `once` and `since`, guided by the labels.
//!
//! Enumeration reaches only short bodies there. But all three operators ask for a *witness*: an index or an
//! earlier time at which the body holds. So the labels can tell a [`Beam`] which part to add next.

use itertools::{Itertools, iproduct};

use super::beam::{Beam, Body};
use super::order::Order;
use super::store::Bank;
use super::terms::{Form, Literal, Marks, Recipe, Span, Truth, with_not};
use crate::base::tuning::costs::{JOIN, NOT, ONCE, PAST, QUANTIFIER};
use crate::base::tuning::search::{BEAM, BRANCHING, GUIDED_FILTERS, LONGEST_BODY, SCANNED};
use crate::language::model::Quantifier;
use crate::learner::columns::Bits;

/// Where witnesses may lie.
#[derive(Clone)]
struct Field {
    shelf: usize,
    positions: Bits,
    /// The quantifiers that close a body, innermost first.
    spans: Vec<Span>,
    /// What must have held since the witness.
    held: Option<Literal>,
}

impl Bank<'_> {
    /// Adds closed conditions that come near to having these labels. The first pass looks under one operator only.
    pub(super) fn add_guided(&mut self, labels: &[Bits; 2], order: &Order) {
        let is_deep = order.pass.number > 0;
        let fields = self.fields(is_deep);
        let parts = fields.iter().map(|field| self.parts(field, order.pass.quota)).collect_vec();
        let start = |(position, label): (usize, bool)| {
            let Field { shelf, positions, .. } = &fields[position];
            let witnesses =
                |label: bool| self.shelves[*shelf].space.spread(&labels[usize::from(label)]).and(positions);
            let empty =
                Body { parts: Vec::new(), cost: 0, wanted: witnesses(label), unwanted: witnesses(!label) };
            (position, empty)
        };
        let starts = iproduct!(0..fields.len(), [true, false]).map(start).collect_vec();
        let beam = Beam { truths: &self.truths, bound: self.bound, row_words: self.words(0) };
        let search = |(position, empty): (usize, Body)| (position, beam.bodies(&parts[position], empty));
        // A shallow search is over before a second core could start.
        let found = match is_deep {
            true => order.effort.in_parallel(starts, search),
            false => starts.into_iter().map(search).collect(),
        };
        let mut closed = Vec::new();
        for (position, bodies) in found {
            let field = &fields[position];
            self.work += (bodies.len() * parts[position].len() * (self.words(field.shelf) + 4)) as u64;
            closed.extend(bodies.iter().map(|body| self.close(field, body)));
        }
        let first = self.truths.len();
        for (bits, recipe, costs) in closed {
            self.add_truth(0, bits, recipe, costs, Marks { is_own: true, ..Marks::default() });
        }
        self.shelves[0].truths.push(first..self.truths.len());
    }

    fn fields(&self, is_deep: bool) -> Vec<Field> {
        let mut fields = Vec::new();
        for (position, shelf) in self.shelves.iter().enumerate().skip(1) {
            let depth = shelf.space.ranges.len();
            if depth + usize::from(shelf.space.ages > 1) > 1 + usize::from(is_deep) {
                continue;
            }
            let whole = Field {
                shelf: position,
                positions: shelf.space.valid.clone(),
                spans: Vec::new(),
                held: None,
            };
            if depth == 0 && is_deep {
                let cheapest = self.conditions(position).take(BRANCHING);
                fields.extend(cheapest.flat_map(Literal::both).map(|held| Field {
                    positions: shelf.space.unbroken(&self.bits(position, held)),
                    held: Some(held),
                    ..whole.clone()
                }));
            }
            fields.extend(self.filtered(whole, if depth == 1 { usize::MAX } else { GUIDED_FILTERS }));
        }
        fields
    }

    /// The field under each choice among the first filters of its quantifiers.
    fn filtered(&self, whole: Field, filters: usize) -> Vec<Field> {
        let space = &self.shelves[whole.shelf].space;
        let round = std::iter::successors(Some(whole.shelf), |&inner| self.shelves[inner].outer);
        let mut fields = vec![whole];
        for shelf in round.map(|shelf| &self.shelves[shelf]).filter(|shelf| shelf.outer.is_some()) {
            let narrowed = |(field, (filter, passes)): (&Field, (usize, &Bits))| Field {
                positions: field.positions.and(&space.spread(passes)),
                spans: [&field.spans[..], &[Span { scope: shelf.scope, filter }]].concat(),
                ..*field
            };
            let plain = &self.grammar.scopes[shelf.scope].filters;
            let passing =
                shelf.filters.iter().enumerate().filter(|(filter, _)| plain[*filter].fixed_at.is_none());
            fields = iproduct!(&fields, passing.take(filters)).map(narrowed).collect();
        }
        fields
    }

    fn conditions(&self, shelf: usize) -> impl Iterator<Item = usize> {
        self.shelves[shelf].truths.iter().cloned().flatten()
    }

    /// The conditions that a body may be made of, as many as `work` pays for.
    fn parts(&self, field: &Field, work: u64) -> Vec<Literal> {
        let guard = |span: &Span| self.grammar.scopes[span.scope].filters[span.filter].guard;
        let guards = field.spans.iter().fold(0, |guards, span| guards | guard(span));
        let affordable = work as usize / (self.words(field.shelf) * BEAM * LONGEST_BODY);
        let readable =
            self.conditions(field.shelf).filter(|&truth| self.truths[truth].marks.guards & !guards == 0);
        readable.take(affordable.min(SCANNED)).flat_map(Literal::both).collect()
    }

    /// The column, the recipe and the costs of saying that a body has a witness.
    fn close(&mut self, field: &Field, body: &Body) -> (Bits, Recipe, [u32; 2]) {
        let narrow = |positions: Bits, part: &Literal| {
            positions.on_which(&self.truths[part.truth].bits, part.positive)
        };
        let bits = self.shelves[0].space.exists(&body.parts.iter().fold(field.positions.clone(), narrow));
        let parts = body.parts.iter().copied().sorted().collect_vec();
        let mut whole = parts[0];
        for &part in &parts[1..] {
            let costs =
                [self.cost(whole.negated()) + self.cost(part.negated()), self.cost(whole) + self.cost(part)];
            whole = self.link(Recipe::And(whole, part), costs.map(|cost| cost + JOIN));
        }
        if let Some(held) = field.held {
            whole =
                self.link(Recipe::Since(held, whole), with_not(PAST + self.cost(held) + self.cost(whole)));
        } else if self.shelves[field.shelf].space.ages > 1 {
            whole = self.link(Recipe::Once(whole), with_not(ONCE + self.cost(whole)));
        }
        for &span in &field.spans {
            let scope = &self.grammar.scopes[span.scope];
            let price = QUANTIFIER + scope.surcharge + scope.filters[span.filter].cost + 1;
            let cost = price + self.cost(whole);
            let as_forall = price + self.cost(whole.negated());
            whole =
                self.link(Recipe::Over(Quantifier::Exists, span, whole), [as_forall.min(cost + NOT), cost]);
        }
        let forms = &self.truths[whole.truth].forms;
        (bits, forms[1].recipe.clone(), [forms[0].cost, forms[1].cost])
    }

    /// A condition that lies on no shelf, and is only a part of a recipe.
    fn link(&mut self, recipe: Recipe, costs: [u32; 2]) -> Literal {
        let form =
            |positive: bool| Form { recipe: recipe.clone(), positive, cost: costs[usize::from(positive)] };
        self.truths.push(Truth {
            bits: Bits::default(),
            forms: [form(false), form(true)],
            marks: Marks::default(),
        });
        Literal { truth: self.truths.len() - 1, positive: true }
    }
}
