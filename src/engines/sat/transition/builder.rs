//! The evaluator's backend for a tick from any state.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::orderings;
use super::system::{Asked, Bit, Guess, Register, TransitionSystem, Watched};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::planted::Planted;
use crate::base::tuning::transition::GATE_VISIT_WORK;
use crate::engines::finite::{
    Counters, Cycle, GroundFormula, PredicateLookup, Question, counters_of,
};
use crate::engines::sat::circuit::{Circuit, Encoding, Input, Lit, Number};
use crate::engines::sat::unroll::{ChoiceInputs, Unrolling};
use crate::engines::symbolic::{Backend, Checks, Evaluator, Gates, RuntimeCheck};
use crate::language::model::{
    Arith, Binding, Cell, Expr, Knowing, Knows, Latch, Member, Model, Past, Pick, Role, Site, Time,
    Value,
};

/// The least and the greatest value of a register.
type Bounds = (Value, Value);

struct Builder<'a> {
    model: &'a Model,
    predicates: PredicateLookup<'a>,
    budget: Arc<Budget>,
    counters: Counters,
    start: Unrolling,
    picks: ChoiceInputs,
    /// The elements that have been read, each with its bits and its value before the tick.
    current: BTreeMap<Cell, (Vec<Input>, Number)>,
    written: FxHashMap<Cell, Number>,
    memories: Vec<Register>,
    /// The value of `time`, and of each operator of knowledge or of the past.
    operators: FxHashMap<GroundFormula, Number>,
    /// What each literal was a tick ago.
    delayed: FxHashMap<Lit, Lit>,
    guesses: Vec<Guess>,
    reached: BTreeMap<Question, Lit>,
    violations: Vec<Lit>,
}

impl TransitionSystem {
    /// The program with `predicates` in place of its tests. Its state has all that `watched` reads, and all
    /// that the members who are asked about observe.
    pub fn new<'a>(
        model: &'a Arc<Model>,
        predicates: PredicateLookup<'a>,
        watched: &[(&Expr, &Binding)],
        budget: &Arc<Budget>,
    ) -> Result<TransitionSystem> {
        if model.vars.iter().any(|var| var.role == Role::Graph) {
            return Err(Error::limit("a view that is sent grows with time"));
        }
        let cells = model.var_ids().map(|var| model.cell_count(var)).sum();
        budget.spend(cells, GATE_VISIT_WORK)?;
        let mut start = Unrolling::new(model.clone())?;
        while start.assume_next_initially()?.is_some() {}
        let mut builder = Builder {
            model,
            predicates,
            budget: budget.clone(),
            counters: counters_of(model, predicates, watched)?,
            start,
            picks: ChoiceInputs::default(),
            current: BTreeMap::new(),
            written: FxHashMap::default(),
            memories: Vec::new(),
            operators: FxHashMap::default(),
            delayed: FxHashMap::default(),
            guesses: Vec::new(),
            reached: BTreeMap::new(),
            violations: Vec::new(),
        };
        let mut tick = Evaluator::new(model, &mut builder, Time(0));
        tick.move_agents()?;
        tick.move_environment()?;
        let goes_wrong = builder.take_violations();
        let watch = |&(formula, binding): &(&Expr, &Binding)| {
            let mut eval = builder.outside(binding, Checks::AsDefined);
            let holds = eval.asked(formula)?.truth();
            let strays = builder.take_violations();
            Ok(Watched { holds, strays })
        };
        let candidates = orderings::candidates(model, watched);
        let watched = watched.iter().map(watch).collect::<Result<_>>()?;
        let orderings = candidates
            .iter()
            .map(|(formula, binding)| builder.truth(formula, binding));
        let orderings: Vec<Lit> = orderings.try_collect()?;
        let registers = builder.registers();
        Ok(TransitionSystem {
            start: builder.start,
            picks: builder.picks,
            registers,
            guesses: builder.guesses,
            goes_wrong,
            reached: builder.reached,
            watched,
            orderings: orderings.into_iter().unique().collect(),
        })
    }
}

fn encoding_of((lo, hi): Bounds) -> (Encoding, usize) {
    let values = u64::from(hi.abs_diff(lo)) + 1;
    let encoding = Encoding::for_values(values);
    (encoding, encoding.width(values))
}

impl<'a> Builder<'a> {
    /// An evaluation in the state before the tick.
    fn outside(&mut self, binding: &Binding, checks: Checks) -> Evaluator<'a, &mut Self> {
        let mut eval = Evaluator::new(self.model, self, Time(0));
        eval.binding = binding.clone();
        eval.checks = checks;
        eval
    }

    fn take_violations(&mut self) -> Lit {
        let violations = std::mem::take(&mut self.violations);
        self.start.circuit_mut().any(&violations)
    }

    /// A number that is made of new inputs.
    fn free(&mut self, bounds: Bounds) -> (Vec<Input>, Number) {
        let circuit = self.start.circuit_mut();
        let (encoding, width) = encoding_of(bounds);
        let inputs = (0..width).map(|_| circuit.new_input()).collect_vec();
        let lits = inputs
            .iter()
            .map(|&input| circuit.input(input))
            .collect_vec();
        let number = match encoding {
            Encoding::Unary => Number::new(bounds.0, lits),
            Encoding::Binary => Number::binary(bounds.0, bounds.1, &lits),
        };
        (inputs, number)
    }

    fn register(
        &mut self,
        inputs: &[Input],
        bounds: Bounds,
        [first, next]: [&Number; 2],
    ) -> Register {
        let circuit = self.start.circuit_mut();
        let (encoding, width) = encoding_of(bounds);
        let [first, next] = [first, next].map(|number| match encoding {
            Encoding::Unary => (bounds.0 + 1..=bounds.1)
                .map(|value| circuit.at_least(number, value))
                .collect_vec(),
            Encoding::Binary => {
                let held = circuit.clamp(number, bounds.0, bounds.1);
                circuit.word(&held, bounds.0.into(), width).to_vec()
            }
        });
        let lits = inputs
            .iter()
            .map(|&input| circuit.input(input))
            .collect_vec();
        let is_invalid = match encoding {
            Encoding::Unary => {
                let gaps = lits
                    .iter()
                    .tuple_windows()
                    .map(|(&low, &high)| circuit.and(high, !low));
                let gaps = gaps.collect_vec();
                circuit.any(&gaps)
            }
            Encoding::Binary => {
                let distance = Number::binary(0, Value::MAX, &lits);
                circuit.at_least(&distance, bounds.1 - bounds.0 + 1)
            }
        };
        let bits = itertools::izip!(inputs, first, next);
        Register {
            cell: None,
            is_valid: !is_invalid,
            encoding,
            bits: bits
                .map(|(&input, first, next)| Bit { input, first, next })
                .collect(),
        }
    }

    /// The memories, and then the elements that are read or observed.
    fn registers(&mut self) -> Vec<Register> {
        let model = self.model;
        let knowers = self
            .guesses
            .iter()
            .filter_map(|guess| Some(guess.asked?.knower));
        for knower in knowers.unique().collect_vec() {
            for cell in model.observed_cells(knower) {
                self.before(cell);
            }
        }
        let mut registers = std::mem::take(&mut self.memories);
        for (cell, (inputs, _)) in self.current.clone() {
            let first = self.start.value(cell, Time(0));
            let next = self.after(cell);
            registers.push(Register {
                cell: Some(cell),
                ..self.register(&inputs, model.bounds(model[cell.var].ty), [&first, &next])
            });
        }
        registers
    }

    fn before(&mut self, cell: Cell) -> Number {
        if self.model[cell.var].role == Role::Table {
            return self.start.value(cell, Time(0));
        }
        if !self.current.contains_key(&cell) {
            let free = self.free(self.model.bounds(self.model[cell.var].ty));
            self.current.insert(cell, free);
        }
        self.current[&cell].1.clone()
    }

    fn after(&mut self, cell: Cell) -> Number {
        let var = &self.model[cell.var];
        match self.written.get(&cell) {
            Some(written) => written.clone(),
            None if var.role.is_fleeting() => Number::constant(var.empty),
            None => self.before(cell),
        }
    }

    fn operator(&mut self, operator: &Expr, binding: &Binding) -> Result<Number> {
        let key = GroundFormula::of(operator, binding);
        if let Some(value) = self.operators.get(&key) {
            return Ok(value.clone());
        }
        let value = match (operator, operator.lower_past(self.model, binding)) {
            (_, Some(Past::Delay(formula, ticks))) => {
                let now = self.truth(formula, binding)?;
                Number::of_truth((0..ticks).fold(now, |later, _| self.previous(later)))
            }
            (_, Some(Past::Latch(latch))) => {
                self.latched(&latch, self.counters.cycle(operator), binding)?
            }
            (Expr::Time, _) => self.clock()?,
            (Expr::Announced(formula), _) => Number::of_truth(self.truth(formula, binding)?),
            (Expr::Knows(knows), _) => Number::of_truth(self.knows(knows, binding)?),
            (Expr::Group(_), _) => Number::of_truth(self.guess(None)),
            _ => return Err(Error::internal("a state does not settle the future")),
        };
        self.operators.insert(key, value.clone());
        Ok(value)
    }

    fn truth(&mut self, formula: &Expr, binding: &Binding) -> Result<Lit> {
        self.outside(binding, Checks::Nowhere).truth(formula)
    }

    fn previous(&mut self, now: Lit) -> Lit {
        if let Some(&earlier) = self.delayed.get(&now) {
            return earlier;
        }
        let (inputs, earlier) = self.free((0, 1));
        let first = Number::constant(Planted::PrimedDelay.is_planted().into());
        let register = self.register(&inputs, (0, 1), [&first, &Number::of_truth(now)]);
        self.memories.push(register);
        self.delayed.insert(now, earlier.truth());
        earlier.truth()
    }

    /// A latch's output. Its register holds the memory of a tick ago.
    fn latched(
        &mut self,
        latch: &Latch,
        cycle: Option<Cycle>,
        binding: &Binding,
    ) -> Result<Number> {
        let bounds = cycle.map_or(self.model.bounds(latch.memory.ty), bounds_of);
        let (inputs, before) = self.free(bounds);
        let mut eval = self.outside(binding, Checks::Nowhere);
        let mut now = eval.with_number(&latch.memory, &before, &latch.next)?;
        if let Some(cycle) = cycle {
            now = wrapped(eval.circuit(), &now, cycle);
        }
        let output = eval.with_number(&latch.memory, &now, &latch.output)?;
        let register = self.register(&inputs, bounds, [&Number::constant(latch.start), &now]);
        self.memories.push(register);
        Ok(output)
    }

    fn clock(&mut self) -> Result<Number> {
        let unsurveyed = || Error::internal("the time is read, but has no cycle");
        let cycle = self.counters.cycle(&Expr::Time).ok_or_else(unsurveyed)?;
        let (inputs, now) = self.free(bounds_of(cycle));
        let circuit = self.start.circuit_mut();
        let later = circuit.arith(Arith::Add, &now, &Number::constant(1));
        let later = wrapped(circuit, &later, cycle);
        let register = self.register(&inputs, bounds_of(cycle), [&Number::constant(0), &later]);
        self.memories.push(register);
        Ok(now)
    }

    /// What is known is true, so a guess matters only where its fact holds.
    fn knows(&mut self, knows: &Knows, binding: &Binding) -> Result<Lit> {
        let index = knows
            .index
            .as_ref()
            .map_or(Some(0), |index| index.fold(self.model, binding));
        let index = index.filter(|index| self.model[knows.agent].indices.contains(index));
        let is_about_formula = !matches!(knows.mode, Knowing::Value(_));
        let Some(index) = index.filter(|_| is_about_formula) else {
            return Ok(self.guess(None));
        };
        let asked = Asked {
            knower: Member {
                agent: knows.agent,
                index,
            },
            fact: self.truth(&knows.body, binding)?,
            is_two_sided: knows.mode == Knowing::Whether,
        };
        let guess = self.guess(Some(asked));
        let may_be_known = if asked.is_two_sided {
            Lit::TRUE
        } else {
            asked.fact
        };
        Ok(self.start.circuit_mut().and(guess, may_be_known))
    }

    fn guess(&mut self, asked: Option<Asked>) -> Lit {
        let input = self.start.circuit_mut().new_input();
        self.guesses.push(Guess { input, asked });
        self.start.circuit().input(input)
    }
}

fn bounds_of(cycle: Cycle) -> Bounds {
    (0, (cycle.from + cycle.period - 1) as Value)
}

/// A count that is at most one past the end of its cycle, as the value that stands for it.
fn wrapped(circuit: &mut Circuit, count: &Number, cycle: Cycle) -> Number {
    let (lo, hi) = bounds_of(cycle);
    let is_past = circuit.at_least(count, hi + 1);
    let held = circuit.clamp(count, lo, hi);
    circuit.select(is_past, &Number::constant(cycle.from as Value), &held)
}

impl Backend for &mut Builder<'_> {
    type Number = Number;
    type Circuit = Circuit;

    fn circuit(&mut self) -> &mut Circuit {
        self.start.circuit_mut()
    }

    fn spend(&mut self, expressions: usize) -> Result<()> {
        self.budget.spend(expressions, GATE_VISIT_WORK)?;
        self.start.circuit().check_size()
    }

    fn time(&mut self, _: Time) -> Result<Number> {
        self.operator(&Expr::Time, &Binding::default())
    }

    fn current(&mut self, cell: Cell, _: Time) -> Option<Number> {
        Some(self.before(cell))
    }

    fn next(&mut self, cell: Cell) -> Option<Number> {
        Some(self.after(cell))
    }

    fn store(&mut self, cell: Cell, when: Lit, value: &Number) {
        if when == Lit::FALSE {
            return;
        }
        let old = self.after(cell);
        let (lo, hi) = self.model.bounds(self.model[cell.var].ty);
        let held = self.circuit().clamp(value, lo, hi);
        let new = self.circuit().select(when, &held, &old);
        self.written.insert(cell, new);
    }

    fn choose(&mut self, pick: Pick, options: usize, _: Lit) -> Number {
        self.picks.position(self.start.circuit_mut(), pick, options)
    }

    fn test(&mut self, site: Site, reached: Lit) -> Result<Lit> {
        let question = (site.test, site.indices.clone());
        let anywhere = self.reached.entry(question).or_insert(Lit::FALSE);
        *anywhere = self.start.circuit_mut().or(*anywhere, reached);
        match (self.predicates)(site.test, self.model.tester(&site)) {
            Some(predicate) => self.truth(predicate, &self.model.site_binding(&site)),
            None => Ok(Lit::FALSE),
        }
    }

    fn modal(eval: &mut Evaluator<Self>, operator: &Expr) -> Result<Number> {
        eval.backend.operator(operator, &eval.binding)
    }

    fn add_runtime_check(&mut self, runtime_check: RuntimeCheck) {
        self.violations.push(runtime_check.when);
    }
}
