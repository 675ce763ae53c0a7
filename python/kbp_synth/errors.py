"""What a job raises. An answer of "no", such as a refuted predicate, is a result and no error."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .results import Result

_PLACE = re.compile(r" *--> (.*):(\d+):(\d+)")


class Error(Exception):
    """A job gave no answer. Its text is the command's whole diagnostic."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.message = text.partition("\n")[0].removeprefix("error: ")


class ModelError(Error):
    """A model, a formula or an option is wrong. The place is the first mistake's, if it has one."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        place = _PLACE.match(text.partition("\n")[2])
        self.file: str | None = place[1] if place else None
        self.line: int | None = int(place[2]) if place else None
        self.column: int | None = int(place[3]) if place else None


class Stopped(Error):
    """A time-out or a limit ended the job. `result` holds what was settled by then."""

    def __init__(self, text: str, result: "Result | None" = None) -> None:
        super().__init__(text)
        self.result = result


class ModelWarning(UserWarning):
    """The command warned of something that is allowed, but seldom meant."""
