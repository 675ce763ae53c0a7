"""Keyword arguments, and the flags that they stand for."""

import os
from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

from .progress import Progress

File: TypeAlias = str | os.PathLike[str]
Texts: TypeAlias = str | Sequence[str]
Params: TypeAlias = Mapping[str, int | bool | str | range]
Guesses: TypeAlias = Mapping[str, str]


class Options(TypedDict, total=False):
    """What every job on a model takes. All but the last two are flags of the command."""

    agents: int | range | Literal["all"]
    params: Params
    horizon: int | Literal["all"]
    semantics: Literal["perfect-recall", "clock", "observational", "asynchronous"]
    from_scratch: bool
    effort: int
    term: Texts
    using: Texts
    engine: Literal["auto", "sat", "states"]
    timeout: float | str
    threads: int
    stats: bool
    progress: Progress
    charts: bool


_RENAMED = {"params": "param", "against_params": "against-param", "from_time": "from"}


def flags(values: Mapping[str, object]) -> list[str]:
    """Each value is joined to its flag, so that no text can be taken for another flag."""
    words = []
    for name, value in values.items():
        flag = "--" + _RENAMED.get(name, name.replace("_", "-"))
        if value is True:
            words.append(flag)
        elif isinstance(value, Mapping):
            words += [f"{flag}={key}={_text(each)}" for key, each in value.items()]
        elif isinstance(value, list | tuple | set):
            words += [f"{flag}={_text(each)}" for each in value]
        elif value is not None and value is not False:
            words.append(f"{flag}={_text(value)}")
    return words


def model_flags(options: Options) -> list[str]:
    """The flags for `options`. A model's parameter is easily mistaken for one of them."""
    for name, value in options.items():
        if name not in Options.__annotations__:
            hint = f"a parameter of the model is set with params={{{name!r}: {value!r}}}"
            raise TypeError(f"unexpected keyword argument {name!r}; {hint}")
    return flags({key: each for key, each in options.items() if key not in ("progress", "charts")})


def _text(value: object) -> str:
    if isinstance(value, range):
        if value.step != 1:
            raise ValueError(f"{value} has a step, which only `sweep` takes")
        return f"{value.start}..{value.stop - 1}"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    # NumPy's booleans, which come out of a data frame, are not of the type bool.
    return str(value).lower() if str(value) in ("True", "False") else str(value)
