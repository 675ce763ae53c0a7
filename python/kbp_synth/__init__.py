"""Synthesises implementations of knowledge-based programs, through the `kbp-synth` command.

>>> import kbp_synth
>>> kbp_synth.synthesise("muddy-children", agents=5).tests[0].formula
'Kw[i](muddy[i])'
"""

from .errors import Error, ModelError, ModelWarning, Stopped
from .flags import Options
from .jobs import (
    bounds,
    check,
    compare,
    export,
    fmt,
    history,
    improve,
    needs,
    paper,
    protocols,
    replay,
    report,
    runs,
    solve,
    source,
    states,
    synthesise,
    verify,
)
from .results import Result
from .sweeps import grid, sweep

__all__ = [
    "Error",
    "ModelError",
    "ModelWarning",
    "Options",
    "Result",
    "Stopped",
    "bounds",
    "check",
    "compare",
    "export",
    "fmt",
    "grid",
    "history",
    "improve",
    "needs",
    "paper",
    "protocols",
    "replay",
    "report",
    "runs",
    "solve",
    "source",
    "states",
    "sweep",
    "synthesise",
    "verify",
]
