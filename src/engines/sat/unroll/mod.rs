//! The model unrolled in time as a circuit. Its inputs are the choices, so an assignment is a run.

mod eval;
mod inspect;
mod state;
mod tick;

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;

use crate::base::error::{Error, Result, Span};
use crate::base::planted;
use crate::engines::sat::circuit::{Assignment, Circuit, Effort, Input, Lit, Solver};
use crate::language::model::{Binding, Expr, GroupKnows, Knows, Member, Model, Pick, Site, Time, Value};
use state::State;

/// Settles what the circuit cannot compute by itself.
pub trait Oracle {
    /// The value of a test that is reached exactly when `reached` is true.
    fn test(&mut self, _: &mut System, _: Site, _reached: Lit) -> Result<Lit> {
        Err(Error::internal("a test stands in a formula"))
    }

    fn knows(&mut self, _: &mut System, _: &Arc<Knows>, _: &Binding, _: Time) -> Result<Lit> {
        Err(Error::internal("knowledge stands in a predicate"))
    }

    fn group(&mut self, _: &mut System, _: &Arc<GroupKnows>, _: &Binding, _: Time) -> Result<Lit> {
        Err(Error::internal("group knowledge stands in a predicate"))
    }
}

/// For expressions that need no oracle.
struct Plain;

impl Oracle for Plain {}

/// A way in which a run can go wrong, such as a value leaving its range.
#[derive(Clone, Debug)]
pub struct Fault {
    pub when: Lit,
    /// The tick, or `None` while the initial state is built.
    pub tick: Option<Time>,
    pub span: Span,
    pub cause: &'static str,
    /// In a program, rather than in a formula.
    pub in_program: bool,
}

/// Literals that cannot all be true, and what follows from that.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub meaning: String,
    pub lits: Vec<Lit>,
}

/// What happened in a tick besides the next state.
#[derive(Debug)]
struct Tick {
    /// The state once the agents have moved, before the environment drops any message.
    posted: State,
    /// The run reached a test or read the time, so a later tick might go otherwise from the same state.
    timed: Lit,
}

pub struct System {
    pub model: Arc<Model>,
    pub circuit: Circuit,
    /// True of the assignments that meet the initial conditions. Each of them is a run.
    pub initial: Lit,
    /// The time at which future operators stop.
    pub end: Time,
    /// Faults not yet looked for.
    pub faults: Vec<Fault>,
    /// Every unsatisfiable query that a result rests on.
    pub obligations: Vec<Obligation>,
    pub effort: Arc<Effort>,
    states: Vec<State>,
    ticks: Vec<Tick>,
    /// A choice among k options has k - 1 inputs, and takes the option after its leading true ones.
    picks: IndexMap<Pick, Vec<Input>, rustc_hash::FxBuildHasher>,
    work: u64,
    held_bits: usize,
}

impl System {
    /// The system at time 0.
    pub fn new(model: Arc<Model>, effort: Arc<Effort>) -> Result<System> {
        let mut system = System {
            states: vec![State::empty(&model)],
            model,
            circuit: Circuit::default(),
            initial: Lit::TRUE,
            end: Time(0),
            faults: Vec::new(),
            obligations: Vec::new(),
            effort,
            ticks: Vec::new(),
            picks: IndexMap::default(),
            work: 0,
            held_bits: 0,
        };
        system.set_up()?;
        for (condition, span) in &system.model.clone().initially {
            let holds = system.predicate(condition, &Binding::default(), Time(0))?;
            system.initial = system.circuit.and(system.initial, holds);
            if system.find(&[])?.is_none() {
                return Err(span
                    .error("no initial state meets this condition")
                    .help("check it against the variables' initial values; `= any` leaves one free"));
            }
        }
        Ok(system)
    }

    /// Roughly the bytes that the circuit and the states take.
    pub fn footprint(&self) -> usize {
        48 * self.circuit.size() + size_of::<Lit>() * self.held_bits
    }

    /// The time of the last state built.
    pub fn now(&self) -> Time {
        Time(self.states.len() as u32 - 1)
    }

    /// Times past the last state read that state, which is right once every run is at rest.
    fn state(&self, time: Time) -> &State {
        &self.states[time.min(self.now()).index()]
    }

    pub fn formula(
        &mut self,
        oracle: &mut dyn Oracle,
        expr: &Expr,
        binding: &Binding,
        time: Time,
    ) -> Result<Lit> {
        let model = self.model.clone();
        eval::Eval::new(&model, self, oracle, binding.clone(), time, None).truth(expr)
    }

    /// A formula without knowledge.
    pub fn predicate(&mut self, expr: &Expr, binding: &Binding, time: Time) -> Result<Lit> {
        self.formula(&mut Plain, expr, binding, time)
    }

    /// As [`System::predicate`], for one that the tool thought of: `None` if an index might leave its range.
    pub fn proposal(&mut self, expr: &Expr, binding: &Binding, time: Time) -> Result<Option<Lit>> {
        let known = self.faults.len();
        let lit = self.predicate(expr, binding, time)?;
        Ok(self.faults.split_off(known).is_empty().then_some(lit))
    }

    /// The bits of a member's view that can vary, each once, oldest first.
    pub fn view(&self, member: Member, time: Time) -> Vec<Lit> {
        let cells = self.model.observed_cells(member);
        let states = self.model.recalled_times(time).map(|time| self.state(time));
        let bits = states.flat_map(|state| cells.iter().flat_map(|&cell| state.bits(&self.model, cell)));
        let mut view = bits.filter(|bit| !bit.is_constant()).map(|bit| bit.positive()).unique().collect_vec();
        if planted::Planted::DroppedObservation.is_planted() {
            view.pop();
        }
        view
    }

    /// Whether a cell has the same value on all runs at `time`, as far as the circuit's form shows.
    pub fn is_fixed(&self, cell: crate::language::model::Cell, time: Time) -> bool {
        self.state(time).bits(&self.model, cell).iter().all(|bit| bit.is_constant())
    }

    /// For each message that could be sent in a tick, whether it is.
    pub fn messages(&self, tick: Time) -> impl Iterator<Item = Lit> {
        let posted = &self.ticks[tick.index()].posted;
        self.model.inboxes.iter().flat_map(|inbox| posted.all_bits(inbox.arrived).iter().copied())
    }

    /// True of a run that changes in this tick, or might in a later one.
    pub fn restless(&mut self, tick: Time) -> Lit {
        let (before, after) = (&self.states[tick.index()], &self.states[tick.next().index()]);
        let mut signs = vec![self.ticks[tick.index()].timed];
        signs.extend(self.messages(tick));
        for var in self.model.var_ids() {
            signs.push(!self.circuit.same(before.all_bits(var), after.all_bits(var)));
        }
        self.circuit.any(&signs)
    }

    /// A solver for queries about runs.
    pub fn solver(&self) -> Result<Solver> {
        let mut solver = Solver::new(&self.effort);
        solver.require(&self.circuit, self.initial)?;
        Ok(solver)
    }

    /// A run on which all of `lits` are true.
    pub fn find(&self, lits: &[Lit]) -> Result<Option<Assignment>> {
        self.circuit.check_size()?;
        if lits.contains(&Lit::FALSE) {
            return Ok(None);
        }
        // Many queries are met by the run that takes every first option, and simulation is cheaper than solving.
        let all: Vec<Lit> = lits.iter().copied().chain([self.initial]).collect();
        if !self.circuit.values(&all, &Assignment::default()).contains(&false) {
            return Ok(Some(Assignment::default()));
        }
        let mut solver = self.solver()?;
        lits.iter().try_for_each(|&lit| solver.require(&self.circuit, lit))?;
        solver.solve(&self.circuit, &[])
    }

    /// As [`System::find`]. If there is no such run, that is noted as an obligation with this meaning.
    pub fn refute(&mut self, lits: &[Lit], meaning: impl FnOnce() -> String) -> Result<Option<Assignment>> {
        let found = self.find(lits)?;
        if found.is_none() {
            self.note_proved(lits, meaning);
        }
        Ok(found)
    }

    /// Notes that no run makes all of `lits` true. Nothing is noted if one of them is plainly false.
    pub fn note_proved(&mut self, lits: &[Lit], meaning: impl FnOnce() -> String) {
        if !lits.contains(&Lit::FALSE) {
            let lits = [self.initial].into_iter().chain(lits.iter().copied()).filter(|&lit| lit != Lit::TRUE);
            self.obligations.push(Obligation { meaning: meaning(), lits: lits.collect() });
        }
    }

    /// A run that makes few choices other than the first, with `lits` as they are in `run`.
    pub fn plainest(&self, run: &Assignment, lits: &[Lit]) -> Assignment {
        let kept: Vec<Lit> = lits.iter().copied().chain([self.initial]).collect();
        crate::engines::sat::circuit::Cone::new(&self.circuit, &kept).approach(run, &Assignment::default())
    }

    /// For each input, how many ticks have begun when it is chosen.
    pub fn input_ticks(&self) -> rustc_hash::FxHashMap<Input, usize> {
        let begun = |pick: &Pick| pick.tick.map_or(0, |tick| tick.next().index());
        self.picks
            .iter()
            .flat_map(|(pick, inputs)| inputs.iter().map(|&input| (input, begun(pick))))
            .collect()
    }

    /// The value that `run` gives a choice.
    pub fn picked(&self, run: &Assignment, pick: &Pick) -> Value {
        let inputs = self.picks.get(pick).into_iter().flatten();
        self.model[pick.choice].options[inputs.take_while(|&&input| run.get(input)).count()]
    }

    /// The assignment that makes these choices.
    pub fn assignment<'a>(&self, picks: impl IntoIterator<Item = &'a (Pick, Value)>) -> Assignment {
        let mut run = Assignment::default();
        for (pick, value) in picks {
            let position = self.model[pick.choice].options.iter().position(|option| option == value);
            let inputs = self.picks.get(pick).into_iter().flatten();
            inputs.take(position.unwrap_or(0)).for_each(|&input| run.set(input, true));
        }
        run
    }
}
