"""What every exported program has round its protocol. The export fills in the marked place."""

from __future__ import annotations

import argparse
import copy
import itertools
import json
import random
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, cast

if TYPE_CHECKING:
    from typing import Self

# ---- What the protocol is built on ----

Value = bool | int | str
Cells = dict[str, Value]
"""Values by the names that kbp-synth prints, such as `p[2].vote`. They can be sent as JSON."""
Setting = Mapping[str, int]
Chooser = Callable[[int, str, Sequence[Value]], Value]
"""Takes the time, the name of a choice and its options. The time is SETUP before time 0."""
Program = Iterator[int]
"""Each `yield` is a `wait`, and gives the place in the program. The last is the program's end."""
T = TypeVar("T", bound=Value)

BOOL = (False, True)
SETUP = -1


class ModelError(Exception):
    """The run does what no run may do, or there is no such run."""


def span(first: int, last: int) -> range:
    return range(first, last + 1)


def turn(ring: range, member: int, steps: int) -> int:
    return ring[(member - ring[0] + steps) % len(ring)]


def spelt(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def cell(pattern: str, *indices: Value, me: int = 0) -> str:
    """The name of one element of a variable."""
    return pattern.format(*map(spelt, indices), me=me)


def cells(pattern: str, *dimensions: Iterable[Value]) -> Iterator[str]:
    return (cell(pattern, *indices) for indices in itertools.product(*dimensions))


def at_random(_time: int, _name: str, options: Sequence[Value]) -> Value:
    return random.choice(options)


@dataclass
class Declared:
    """A variable, with its values and those of each index."""

    pattern: str
    values: Sequence[Value]
    dimensions: Sequence[Sequence[Value]] = ()
    empty: Value | None = None
    inbox: bool = False
    fleeting: bool = False
    """Whether it is empty again after each tick that does not write it."""
    shown: bool = True

    def emptied(self, dimensions: Sequence[Sequence[Value]]) -> Cells:
        empty = self.values[0] if self.empty is None else self.empty
        return dict.fromkeys(cells(self.pattern, *dimensions), empty)


class Variable(Generic[T]):
    """An attribute that stands for a single value of the state."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern

    def __get__(self, scope: Scope, _owner: object) -> T:
        return cast("T", scope.read(self.pattern))

    def __set__(self, scope: Scope, value: T) -> None:
        scope.write(cell(self.pattern, me=scope.me), value)


class Array(Generic[T]):
    """An attribute that stands for an array. A set is an array of booleans."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern

    def __get__(self, scope: Scope, _owner: object) -> Elements[T]:
        return Elements(scope, self.pattern)


class Elements(Generic[T]):
    def __init__(self, scope: Scope, pattern: str) -> None:
        self.scope = scope
        self.pattern = pattern

    def __getitem__(self, at: Value | tuple[Value, ...]) -> T:
        indices = at if isinstance(at, tuple) else (at,)
        return cast("T", self.scope.read(self.pattern, *indices))

    def __setitem__(self, at: Value | tuple[Value, ...], value: T) -> None:
        indices = at if isinstance(at, tuple) else (at,)
        self.scope.write(cell(self.pattern, *indices, me=self.scope.me), value)

    def __contains__(self, element: Value) -> bool:
        return bool(self[element])


class Scope:
    """The parameters, and what an agent or the environment has before it now and had earlier."""

    varied: ClassVar[tuple[str, ...]] = ()
    """The parameters that may be set."""
    size: ClassVar[str | None] = None
    """The one of them that is the number of agents."""
    proved: ClassVar[Mapping[tuple[int, ...], int]] = {}
    """Their values at which the predicates are proved, each with its horizon."""
    for_all_time: ClassVar[bool] = False

    def __init__(
        self, me: int = 0, setting: Setting | None = None, chooser: Chooser = at_random
    ) -> None:
        for name, value in (setting or {}).items():
            if name not in self.varied:
                raise ModelError(f"`{name}` is not a parameter that can be set in this program")
            setattr(self, name, value)
        self.setting = {name: cast("int", getattr(self, name)) for name in self.varied}
        if tuple(self.setting.values()) not in self.proved:
            values = ", ".join(f"{name}={value}" for name, value in self.setting.items())
            warnings.warn(f"nothing is proved at {values}", stacklevel=1)
        self.me = me
        self.chooser = chooser
        self.declared = {variable.pattern: variable for variable in self.variables()}
        self.history: list[Cells] = []
        self.cells: Cells = {}
        self.time = 0
        self.chosen: Cells = {}

    def variables(self) -> list[Declared]:
        raise NotImplementedError

    def usual_horizon(self) -> int:
        raise NotImplementedError

    def horizon(self) -> int:
        return self.proved.get(tuple(self.setting.values()), self.usual_horizon())

    def read(self, pattern: str, *indices: Value) -> Value:
        """An element that is not there reads as the first value of its type."""
        value = self.cells.get(cell(pattern, *indices, me=self.me))
        return self.declared[pattern.replace("{me}", "{}")].values[0] if value is None else value

    def write(self, name: str, value: Value) -> None:
        raise NotImplementedError

    def draw(self, time: int, name: str, options: Sequence[T]) -> T:
        """A choice that comes up twice in a tick is made once."""
        if not options:
            raise ModelError(f"no value meets the condition of `{name}`")
        if self.chosen.get(name) not in options:
            self.chosen[name] = self.chooser(time, name, options)
        return cast("T", self.chosen[name])

    def at(self, time: int) -> Self:
        """All as it was at the start of a tick."""
        then = copy.copy(self)
        then.time = time
        then.cells = self.history[time]
        return then

    @property
    def old(self) -> Self:
        return self.at(self.time)

    def so_far(self) -> list[Self]:
        return [self.at(time) for time in span(0, self.time)]

    def prev(self, held: Callable[[Self], bool], ticks: int = 1) -> bool:
        return ticks <= self.time and held(self.at(self.time - ticks))

    def once(self, held: Callable[[Self], bool], ticks: int | None = None) -> bool:
        return any(self.prev(held, ago) for ago in range(self.time + 1 if ticks is None else ticks))

    def since(self, held: Callable[[Self], bool], start: Callable[[Self], bool]) -> bool:
        return self.track(False, lambda then, so: start(then) or (so and held(then)))

    def times(self, held: Callable[[Self], bool]) -> int:
        return sum(map(held, self.so_far()))

    def last(self, value: Callable[[Self], T], when: Callable[[Self], bool], otherwise: T) -> T:
        return self.track(otherwise, lambda then, kept: value(then) if when(then) else kept)

    def track(self, start: T, move: Callable[[Self, T], T]) -> T:
        state = start
        for then in self.so_far():
            state = move(then, state)
        return state


@dataclass
class Move:
    """What an agent does in a tick."""

    writes: Cells = field(default_factory=dict)
    messages: dict[str, Cells] = field(default_factory=dict)
    """For each receiver, the cells of its inboxes. They are part of its next observation."""


class Agent(Scope):
    """One agent. It keeps its own variables, and knows nothing but what `step` is given."""

    title: ClassVar[str]
    pc: Variable[int]

    def __init__(
        self, me: int = 0, setting: Setting | None = None, chooser: Chooser = at_random
    ) -> None:
        super().__init__(me, setting, chooser)
        self.address = cell(self.title, me)
        self.own: Cells = {}
        self.fleeting: Cells = {}
        self.inboxes: list[str] = []
        for variable in self.declared.values():
            if variable.pattern.removeprefix("arrived(").startswith(f"{self.title}."):
                self.adopt(variable)
        self.place = 0
        self.steps = self.program()
        self.move = Move()

    def adopt(self, variable: Declared) -> None:
        is_member = self.address != self.title
        dimensions = [[self.me], *variable.dimensions[1:]] if is_member else variable.dimensions
        empty = variable.emptied(dimensions)
        self.own |= empty
        if variable.fleeting:
            self.fleeting |= empty
        if variable.inbox:
            self.inboxes += empty

    def program(self) -> Program:
        raise NotImplementedError

    def on_receipt(self) -> None:
        """The steps that it takes when the messages of a tick have come."""

    def step(self, observation: Cells, is_paused: bool = False) -> Move:
        """One tick. The observation need not repeat the agent's own variables, once it has them."""
        self.take_in(observation)
        self.own |= self.fleeting
        self.time = len(self.history)
        self.history.append(dict(self.cells))
        self.chosen = {}
        if self.time > self.horizon() and not self.for_all_time:
            warnings.warn(f"nothing is proved after time {self.horizon()}", stacklevel=1)
        if not is_paused and not self.is_halted():
            self.place = next(self.steps, self.place)
            self.pc = self.place
        return self.move

    def receive(self, observation: Cells) -> Move:
        """Ends a tick, with what has arrived in it."""
        self.take_in(observation)
        if not self.is_halted():
            self.on_receipt()
        return self.move

    def take_in(self, observation: Cells) -> None:
        self.cells = self.own | observation
        self.own = {name: self.cells[name] for name in self.own}
        self.move = Move()

    def is_halted(self) -> bool:
        return self.pc != self.place

    def write(self, name: str, value: Value) -> None:
        self.cells[name] = value
        self.move.writes[name] = value
        if name in self.own:
            self.own[name] = value

    def send(self, message: str, content: Value = True, *, to: str, part: str = "") -> None:
        """An array, a set or a record is sent part by part."""
        sender = f"[{self.me}]" if self.address != self.title else ""
        inbox = f"{to}.{message}{sender}"
        sent = self.move.messages.setdefault(to, {})
        sent[inbox + part] = content
        sent[f"arrived({inbox})"] = True

    def choose(self, name: str, options: Sequence[T]) -> T:
        """It notes the choice for the next tick, in which a predicate may recall it."""
        name = f"{self.address}.{name}"
        value = self.draw(self.time, name, options)
        self.own[name] = value
        self.move.writes[name] = value
        return value


Member = tuple[type[Agent], int]


class World(Scope):
    """The whole state, and all that happens to it besides the agents' moves."""

    others: Callable[[int], Sequence[Any]]
    """The worlds of all runs at a time. Only an announcement of knowledge asks for them."""
    known: dict[object, Any]

    def __init__(
        self, me: int = 0, setting: Setting | None = None, chooser: Chooser = at_random
    ) -> None:
        super().__init__(me, setting, chooser)
        self.declaration: dict[str, Declared] = {}
        self.fleeting: Cells = {}
        self.is_started = False
        for variable in self.declared.values():
            empty = variable.emptied(variable.dimensions)
            self.cells |= empty
            self.declaration |= dict.fromkeys(empty, variable)
            if variable.fleeting:
                self.fleeting |= empty

    def members(self) -> list[Member]:
        raise NotImplementedError

    def observed(self, kind: type[Agent], me: int) -> Iterator[str]:
        raise NotImplementedError

    def set_up(self) -> None:
        """Gives the variables their initial values."""

    def is_initial(self) -> bool:
        return True

    def is_paused(self, kind: type[Agent], me: int) -> bool:
        return False

    def act(self) -> None:
        """The environment's move, after the agents'."""

    def finish_tick(self) -> None:
        """What is left of it after the agents' steps on receipt."""

    def goes_on(self) -> bool:
        """Whether no announcement has ended the run."""
        return True

    def begin_run(self) -> bool:
        """Makes the initial choices, and tells whether they give an initial state."""
        self.history = [dict(self.cells)]
        try:
            self.set_up()
        except ModelError:
            return False
        self.history = [dict(self.cells)]
        self.is_started = True
        return self.is_initial()

    def observation(self, kind: type[Agent], me: int) -> Cells:
        return {name: self.cells[name] for name in self.observed(kind, me) if name in self.cells}

    def write(self, name: str, value: Value) -> None:
        if name not in self.declaration:
            raise ModelError(f"there is no `{name}`: an index is out of range")
        values = self.declaration[name].values
        if value not in values:
            raise ModelError(f"`{name}` is given {spelt(value)}, which is out of its range")
        self.cells[name] = values[values.index(value)]

    def choose(self, name: str, options: Sequence[T]) -> T:
        return self.draw(self.time if self.is_started else SETUP, name, options)

    def carry_out(self, moves: Iterable[Move]) -> None:
        written: Cells = {}
        for move in moves:
            for changes in (move.writes, *move.messages.values()):
                for name, value in changes.items():
                    if written.setdefault(name, value) != value:
                        raise ModelError(f"two agents write different values to `{name}`")
                    self.write(name, value)

    def states(self) -> list[Cells]:
        shown = [name for name, variable in self.declaration.items() if variable.shown]
        return [{name: state[name] for name in shown} for state in self.history]


# ---- Knowledge, for the announcements ----


def meaning(formula: Any) -> object:
    """A formula is given by its text and by the values of the indices that it mentions."""
    mentioned = (captured.cell_contents for captured in formula.__closure__ or ())
    return (formula.__code__, *(value for value in mentioned if not isinstance(value, Scope)))


class KnowingWorld(World):
    """Knowledge by its definition, over all the runs so far."""

    recalls: ClassVar[bool]

    def view(self, members: Iterable[Member]) -> object:
        moments = self.so_far() if self.recalls else [self]
        seen = (then.observation(*member) for member in members for then in moments)
        return tuple(frozenset(observation.items()) for observation in seen)

    def possible(self, members: Sequence[Member], value: Callable[[Self], Value]) -> set[Value]:
        """The values on the runs that the members, with their views pooled, cannot tell apart."""
        key = (meaning(value), tuple(members), self.time)
        if key not in self.known:
            by_view: dict[object, set[Value]] = {}
            for other in self.others(self.time):
                by_view.setdefault(other.view(members), set()).add(value(other))
            self.known[key] = by_view
        return cast("set[Value]", self.known[key][self.view(members)])

    def knows(self, members: Sequence[Member], fact: Callable[[Self], bool]) -> bool:
        return all(self.possible(members, fact))

    def knows_value(self, members: Sequence[Member], value: Callable[[Self], Value]) -> bool:
        return len(self.possible(members, value)) == 1

    def is_common(
        self,
        group: Callable[[Self], Sequence[Member]],
        fact: Callable[[Self], bool],
        is_belief: bool = False,
    ) -> bool:
        key = (meaning(group), meaning(fact), self.time)
        if key not in self.known:
            self.known[key] = self.doubts(group, fact, is_belief)
        return all((member, self.view([member])) not in self.known[key] for member in group(self))

    def doubts(
        self,
        group: Callable[[Self], Sequence[Member]],
        fact: Callable[[Self], bool],
        is_belief: bool,
    ) -> set[object]:
        """The members' views from which a chain of members leads to a run without the fact."""

        def views(run: Self, members: Sequence[Member]) -> set[object]:
            return {(member, run.view([member])) for member in members}

        runs = self.others(self.time)
        inside = [views(run, group(run)) for run in runs]
        considering = inside if is_belief else [views(run, self.members()) for run in runs]
        doubts: set[object] = set()
        while True:
            before = len(doubts)
            for number, run in enumerate(runs):
                if inside[number] & doubts or not fact(run):
                    doubts |= considering[number]
            if len(doubts) == before:
                return doubts


# ---- The protocol ----

# ---- The simulator ----

ATTEMPTS = 200_000
"""How often a random run is begun, if the initial conditions or the announcements end it."""
EVEN_ATTEMPTS = 100
"""After so many, the initial choices lean one way, as conditions like `at most t fail` need."""


class Simulation:
    """One run in the making."""

    def __init__(self, system: System, chooser: Chooser) -> None:
        self.world = system.environment(0, system.setting, chooser)
        self.world.others = system.worlds
        self.world.known = system.known
        self.is_alive = self.world.begin_run()
        members = self.world.members() if self.is_alive else []
        self.agents = [kind(me, system.setting, chooser) for kind, me in members]

    def until(self, horizon: int) -> Self:
        while self.is_alive and self.world.time < horizon:
            self.tick()
        return self

    def tick(self) -> None:
        world = self.world
        moves = []
        for agent in self.agents:
            member = (type(agent), agent.me)
            moves.append(agent.step(world.observation(*member), world.is_paused(*member)))
        world.chosen = {}
        world.cells |= world.fleeting
        world.carry_out(moves)
        world.act()
        receivers = [one for one in self.agents if type(one).on_receipt is not Agent.on_receipt]
        world.carry_out([agent.receive(self.arrivals(agent)) for agent in receivers])
        world.finish_tick()
        world.history.append(dict(world.cells))
        world.time += 1
        self.is_alive = world.goes_on()

    def arrivals(self, agent: Agent) -> Cells:
        """What it observes at the end of the tick, with its inboxes even if they are hidden."""
        later = copy.copy(self.world)
        later.time += 1
        inboxes = {name: later.cells[name] for name in agent.inboxes}
        return later.observation(type(agent), agent.me) | inboxes


class Odometer:
    """A chooser that repeats some choices, and goes through every way to make the next ones."""

    def __init__(self, fixed: Sequence[int]) -> None:
        self.fixed = len(fixed)
        self.taken = list(fixed)
        self.counts: list[int] = []

    def __call__(self, _time: int, _name: str, options: Sequence[Value]) -> Value:
        if len(self.counts) == len(self.taken):
            self.taken.append(0)
        self.counts.append(len(options))
        return options[self.taken[len(self.counts) - 1]]

    def advance(self) -> bool:
        counts, self.counts = self.counts, []
        while len(self.taken) > self.fixed:
            self.taken[-1] += 1
            if self.taken[-1] < counts[len(self.taken) - 1]:
                return True
            self.taken.pop()
        return False


class System:
    """The protocol at one setting, with its runs."""

    def __init__(self, environment: type[World], setting: Setting | None = None) -> None:
        self.environment = environment
        self.setting = setting
        self.known: dict[object, Any] = {}
        self.listed: list[dict[tuple[int, ...], World]] = []

    def random_run(self, seed: int | None, horizon: int) -> list[Cells]:
        dice = random.Random(seed)
        leanings: dict[str, float] = {}

        def choose(time: int, name: str, options: Sequence[Value]) -> Value:
            if time != SETUP or attempt < EVEN_ATTEMPTS:
                return dice.choice(options)
            leaning = leanings.setdefault(re.sub(r"\[.*?\]", "", name), dice.uniform(-1, 1))
            end = options[0] if leaning < 0 else options[-1]
            return end if dice.random() < abs(leaning) else dice.choice(options)

        attempt = 0
        while attempt < ATTEMPTS:
            leanings.clear()
            run = Simulation(self, choose).until(horizon)
            if run.is_alive:
                return run.world.states()
            attempt += 1
        raise ModelError(f"no run was found in {ATTEMPTS} attempts")

    def all_runs(self, horizon: int) -> list[list[Cells]]:
        return [world.states() for world in self.worlds(horizon)]

    def worlds(self, time: int) -> list[World]:
        while len(self.listed) <= time:
            self.listed.append(self.longer_runs(len(self.listed)))
        return list(self.listed[time].values())

    def longer_runs(self, time: int) -> dict[tuple[int, ...], World]:
        """The distinct runs up to a time, each by its choices."""
        runs = {}
        for choices in self.listed[-1] if self.listed else [()]:
            odometer = Odometer(choices)
            states = set()
            while True:
                run = Simulation(self, odometer).until(time)
                state = tuple(run.world.cells.values())
                if run.is_alive and state not in states:
                    states.add(state)
                    runs[tuple(odometer.taken)] = run.world
                if not odometer.advance():
                    break
        return runs

    def replay(self, choices: Mapping[tuple[int, str], str], horizon: int) -> list[Cells]:
        """The run with these choices. Any other takes its first option, as it does in a log."""

        def choose(time: int, name: str, options: Sequence[Value]) -> Value:
            wanted = choices.get((time, name))
            return next((option for option in options if spelt(option) == wanted), options[0])

        run = Simulation(self, choose)
        if not run.is_alive:
            raise ModelError("that run does not start in an initial state of this program")
        return run.until(horizon).world.states()


def logged_runs(log: str) -> list[dict[tuple[int, str], str]]:
    """The choices of each run and each twin in the text of a log, in its order."""
    text = r'"(?:[^"\\]|\\.)*"'
    raw_text = r'\br(?P<fence>#*)".*?"(?P=fence)'
    values = rf'\b(?P<field>start|chose): \{{(?P<values>(?:{text}|[^"}}])*)\}}'
    runs: list[dict[tuple[int, str], str]] = []
    time = SETUP
    for found in re.finditer(rf"{raw_text}|{text}|{values}|\btime: (?P<time>\d+)", log, re.DOTALL):
        if found["time"]:
            time = int(found["time"])
        if found["field"] == "start":
            runs.append({})
            time = SETUP
        if found["field"] and runs:
            pairs = re.findall(r'"([^"]*)": "([^"]*)"', found["values"])
            runs[-1] |= {(time, name): value for name, value in pairs}
    return runs


def parameter(text: str) -> tuple[str, int]:
    name, _, value = text.partition("=")
    return name, int(value)


def asked_runs(environment: type[World], asked: argparse.Namespace) -> list[list[Cells]]:
    setting = dict(asked.param)
    if asked.agents is not None:
        setting[environment.size or "agents"] = asked.agents
    system = System(environment, setting)
    horizon = environment(0, setting).horizon() if asked.horizon is None else asked.horizon
    if asked.all:
        return system.all_runs(horizon)
    if asked.replay is None:
        return [system.random_run(asked.seed, horizon)]
    logged = logged_runs(asked.replay.read_text(encoding="utf-8"))
    if not 1 <= asked.run <= len(logged):
        raise ModelError(f"{asked.replay} has {len(logged)} runs, and so no run {asked.run}")
    return [system.replay(logged[asked.run - 1], horizon)]


def main(environment: type[World]) -> None:
    parser = argparse.ArgumentParser(description="Prints runs of the protocol as lines of JSON.")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--seed", type=int, help="one random run, the same for the same seed")
    which.add_argument("--all", action="store_true", help="every run")
    which.add_argument("--replay", type=Path, metavar="LOG.ron", help="a run from a log")
    parser.add_argument("--run", type=int, default=1, help="which of the log's runs, from 1")
    parser.add_argument("--horizon", type=int, help="the last time")
    parser.add_argument("--agents", type=int, help="the size, if the rules are general in it")
    parser.add_argument("--param", type=parameter, action="append", default=[], metavar="NAME=N")
    asked = parser.parse_args()
    if asked.horizon is not None and asked.horizon < 0:
        parser.error("the horizon cannot be negative")
    try:
        for states in asked_runs(environment, asked):
            print(json.dumps({"states": states}))
    except (ModelError, OSError, UnicodeError) as error:
        sys.exit(f"error: {error}")
