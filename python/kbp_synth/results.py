"""Results as plain data. The fields are those of the command's JSON, which `json` holds whole."""

from collections.abc import Mapping
from dataclasses import dataclass, field, is_dataclass
from html import escape
from types import UnionType
from typing import Any, Literal, TypeAlias, TypeVar, get_args, get_origin, get_type_hints

from . import charts, tables
from .tables import Row

Json: TypeAlias = dict[str, Any]
T = TypeVar("T")


def build(kind: type[T], data: Mapping[str, Any]) -> T:
    """A `kind` from its JSON. A field that the command left out is None, False or empty."""

    def convert(hint: Any, value: Any) -> Any:
        origin, parts = get_origin(hint), get_args(hint)
        if value is None:
            return origin() if origin in (list, dict) else False if hint is bool else None
        if origin is list:
            return [convert(parts[0], each) for each in value]
        if origin is UnionType and is_dataclass(parts[0]):
            return build(parts[0], value)  # type: ignore[arg-type]
        if isinstance(hint, type) and is_dataclass(hint):
            # A claim shown by itself needs the semantics for its chart.
            return build(hint, {"semantics": data.get("semantics"), **value})
        return value

    hints = get_type_hints(kind)
    return kind(**{name: convert(hint, data.get(name)) for name, hint in hints.items()})


def _columns(record: object, *names: str) -> Row:
    return {name: getattr(record, name) for name in names}


def _spans(numbers: list[int]) -> str:
    if len(numbers) > 2 and numbers == list(range(numbers[0], numbers[-1] + 1)):
        return f"{numbers[0]}..{numbers[-1]}"
    return ", ".join(map(str, numbers))


def _words(setting: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value}" for name, value in setting.items() if value is not None)


@dataclass(frozen=True)
class Proved:
    """How far a result reaches."""

    time: int | Literal["all"]
    agents: int | list[int] | Literal["all"] | None


@dataclass(frozen=True)
class Test:
    """A knowledge test, and the predicate that replaces it."""

    agent: str
    label: str
    formula: str
    predicate: str
    times: list[int]
    and_later: bool
    iterations: int
    single: bool | None
    sweep: list[Json] = field(repr=False)

    def row(self) -> Row:
        return {
            **_columns(self, "agent", "label"),
            "times": _spans(self.times) + (" and later" if self.and_later else ""),
            **_columns(self, "formula", "predicate"),
            **({"only_at": "; ".join(map(_words, self.sweep))} if self.single is False else {}),
        }


@dataclass(frozen=True)
class Claim:
    """A predicate, and how it compares with its test."""

    name: str
    agent: str
    label: str
    predicate: str
    verdict: str
    times: list[int]
    refutations: list[Json] = field(repr=False)
    semantics: str = field(repr=False)

    def row(self) -> Row:
        return _columns(self, "name", "agent", "label", "predicate", "verdict")

    def _repr_html_(self) -> str:
        chart = charts.of_claims([vars(self)], self.semantics)
        return _in_notebook(chart or tables.html("", [self.row()]))


@dataclass(frozen=True)
class Spec:
    """A specification, with the run on which it is not met."""

    name: str
    formula: str
    verdict: str
    witness: Json | None = field(repr=False)

    def row(self) -> Row:
        return _columns(self, "name", "formula", "verdict")


@dataclass(frozen=True)
class Cost:
    rounds: int
    messages: int


@dataclass(frozen=True)
class Goal:
    """How soon and how late a goal is met. A bound that does not exist is None."""

    name: str
    formula: str
    shortest: Cost | None
    longest: Cost | None
    unbounded: bool
    provisional: bool

    def row(self) -> Row:
        costs = {
            f"{bound}_{unit}": getattr(getattr(self, bound), unit, None)
            for bound in ("shortest", "longest")
            for unit in ("rounds", "messages")
        }
        return (
            _columns(self, "name", "formula") | costs | _columns(self, "unbounded", "provisional")
        )


@dataclass(frozen=True)
class Need:
    """Each least set of variables over which a test has an exact predicate."""

    agent: str
    label: str
    needs: list[list[str]]

    def row(self) -> Row:
        sets = " or ".join("{" + ", ".join(names) + "}" for names in self.needs)
        return _columns(self, "agent", "label") | {"needs": sets}


@dataclass(frozen=True)
class Run:
    """The state at each time, and the value of each test that is reached."""

    states: list[Json]
    tests: list[Json]


@dataclass(frozen=True)
class Result:
    """What all results have. One prints as a table, and in a notebook its runs show as charts."""

    protocol: str | None
    agents: int | None
    params: Json
    semantics: str | None
    horizon: int | None
    status: str | None
    proved: Proved | None
    reason: str | None
    json: Json = field(repr=False)
    # The command's report, for the jobs whose charts are cut from it.
    page: str | None = field(repr=False, compare=False)

    def rows(self) -> list[Row]:
        """The table, as flat rows that `pandas.DataFrame` takes."""
        return []

    def __str__(self) -> str:
        return tables.text(self._caption(), self.rows())

    def _repr_html_(self) -> str:
        return _in_notebook(tables.html(self._caption(), self.rows()) + self._charts())

    def _charts(self) -> str:
        refuted = charts.of_claims(self.json.get("claims", []), self.semantics or "")
        return charts.cut_from(self.page or "") + refuted

    def _caption(self) -> str:
        setting = _words({"agents": self.agents, **self.params, "semantics": self.semantics})
        sentences = [f"{self.protocol}: {setting}"] if self.protocol else []
        for name in ("given", "status", "verdict", "implements", "valid", "reason", "no_run_left"):
            if self.json.get(name) is not None:
                sentences.append(f"{name.replace('_', ' ').capitalize()}: {self.json[name]}")
        if self.proved:
            time, agents = self.proved.time, self.proved.agents
            reach = "for all time" if time == "all" else f"up to time {time}"
            if "sweep" in self.json:
                reach += f", at {len(self.json['sweep'])} settings"
            if agents is not None:
                reach += f", agents={_spans(agents) if isinstance(agents, list) else agents}"
            sentences.append(f"Proved {reach}")
        return " ".join(f"{sentence.rstrip('.')}." for sentence in sentences)


def _in_notebook(html: str) -> str:
    # Without these classes, a notebook would take text between dollar signs for TeX.
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


@dataclass(frozen=True)
class _WithTests(Result):
    tests: list[Test]
    log: str | None

    @property
    def predicates(self) -> dict[str, str]:
        """The predicate of each test, in the form that `guess` takes."""
        found = {f"{test.agent}.{test.label}": test.predicate for test in self.tests}
        if len(found) < len(self.tests):
            raise ValueError("a test has several predicates; see `tests`, or export to `ron`")
        return found

    def rows(self) -> list[Row]:
        return [test.row() for test in self.tests]


@dataclass(frozen=True)
class Synthesis(_WithTests):
    claims: list[Claim]
    unique: bool | None


@dataclass(frozen=True)
class Design(_WithTests):
    verdict: str | None
    unbeatable: bool

    def rows(self) -> list[Row]:
        each = self.json.get("by_size", [])
        if each:
            settings = zip(self.json["sweep"], each, strict=False)
            return [setting | {"verdict": one.get("verdict")} for setting, one in settings]
        return [row | {"verdict": self.verdict} for row in super().rows() or [{}]]


@dataclass(frozen=True)
class Verification(Result):
    claims: list[Claim]
    implements: bool | None
    specs: list[Spec]

    def rows(self) -> list[Row]:
        return [claim.row() for claim in self.claims] + [spec.row() for spec in self.specs]


@dataclass(frozen=True)
class Check(Result):
    specs: list[Spec]

    def rows(self) -> list[Row]:
        return [spec.row() for spec in self.specs]


@dataclass(frozen=True)
class Bounds(Result):
    goals: list[Goal]

    def rows(self) -> list[Row]:
        return [goal.row() for goal in self.goals]


@dataclass(frozen=True)
class Needs(Result):
    tests: list[Need]
    log: str | None

    def rows(self) -> list[Row]:
        return [test.row() for test in self.tests]

    def _charts(self) -> str:
        # Each step shows why some set of variables is too small.
        return charts.cut_from(self.page or "", steps=True)


@dataclass(frozen=True)
class Comparison(Result):
    verdict: str | None
    goal: str
    against: Json
    sooner: list[Json] = field(repr=False)
    log: str | None

    def rows(self) -> list[Row]:
        return [{"against": self.against.get("protocol")} | _columns(self, "goal", "verdict")]


@dataclass(frozen=True)
class States(Result):
    time: int
    count: int
    states: list[Json] = field(repr=False)

    def rows(self) -> list[Row]:
        return list(self.states)


@dataclass(frozen=True)
class Export(Result):
    to: str
    text: str = field(repr=False)
    out: str | None
    files: list[Any]

    def __str__(self) -> str:
        return self.text or super().__str__()

    def _repr_html_(self) -> str:
        return _in_notebook(f"<pre>{escape(str(self))}</pre>")


@dataclass(frozen=True)
class Replay(Result):
    valid: bool
    complete: bool
    problems: list[str]

    def rows(self) -> list[Row]:
        return [{"problem": problem} for problem in self.problems]


@dataclass(frozen=True)
class History(Result):
    history: list[Json] = field(repr=False)

    def rows(self) -> list[Row]:
        steps = [entry["Step"] for entry in self.history if "Step" in entry]
        return [
            {name: step["at"][name] for name in ("agent", "test", "time")}
            | {name: step[name] for name in ("step", "candidate", "direction", "next")}
            for step in steps
        ]


@dataclass(frozen=True)
class Paper(Result):
    sizes: list[int]
    table1: list[Json]
    table2: list[Json]
    table3: list[Json]

    def rows(self) -> list[Row]:
        return [
            {"table": number, "name": line["name"], "printed": line["printed"]}
            | {f"d={size}": cell for size, cell in zip(self.sizes, line["computed"], strict=True)}
            for number, table in enumerate((self.table1, self.table2, self.table3), 1)
            for line in table
        ]


@dataclass(frozen=True)
class Report:
    """A whole web page."""

    html: str = field(repr=False)

    def _repr_html_(self) -> str:
        frame = 'sandbox="allow-scripts" style="width: 100%; height: 40rem; border: 0"'
        return f'<iframe title="Report" {frame} srcdoc="{escape(self.html)}"></iframe>'
