"""Charts for a notebook. They are cut from the command's HTML report, which escapes all text."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from . import command

_CARD = re.compile(r'<article class="card".*?</article>', re.DOTALL)
_STEP = '<article class="card" id="step-'
_STYLE = re.compile(r"<style>(.*?)</style>", re.DOTALL)
_WHOLE_PAGE = re.compile(r":root|\bbody\b")
_UNFOLDED = 4

# The fields of a log that are maps. All other objects are records.
_MAPS = {"params", "indices", "start", "chose", "set", "values"}


def cut_from(page: str, *, steps: bool = False) -> str:
    """The runs of a page's answer, and perhaps of its steps, with its style confined to them."""
    cards = [card for card in _CARD.findall(page) if steps or not card.startswith(_STEP)]
    style = _STYLE.search(page)
    if not cards or not style:
        return ""
    shown, rest = "".join(cards[:_UNFOLDED]), cards[_UNFOLDED:]
    if rest:
        shown += f"<details><summary>{len(rest)} more</summary>{''.join(rest)}</details>"
    rules = _WHOLE_PAGE.sub("&", style[1]) + "& { margin: 0; padding: 0; }"
    return f'<style>.kbp-charts {{ {rules} }}</style><div class="kbp-charts">{shown}</div>'


def of_claims(claims: Sequence[Mapping[str, Any]], semantics: str) -> str:
    """The runs that refute claims. `verify` keeps no log to report on, so one is made of them."""
    history = [_entry(claim) for claim in claims if claim["refutations"]]
    if not history:
        return ""
    model = {"protocol": "", "params": {}, "semantics": _variant(semantics), "sources": []}
    with command.scratch() as folder:
        log = folder / "claims.ron"
        content = _ron({"version": 3, "model": model, "history": history})
        log.write_text(f"#![enable(implicit_some, unwrap_variant_newtypes)]\n{content}", "utf-8")
        return cut_from(command.run(["report", str(log)], whole=True))


class _Verbatim(str):
    """RON that is not to be quoted."""


def _entry(claim: Mapping[str, Any]) -> _Verbatim:
    refutations = [
        {
            "at": each["at"],
            "direction": _variant("weaken" if each["test_is"] else "strengthen"),
            "counterexample": each["counterexample"],
        }
        for each in claim["refutations"]
    ]
    fields = {name: claim[name] for name in ("name", "agent", "label", "times", "predicate")}
    fields |= {"formula": claim["label"], "verdict": _variant(claim["verdict"])}
    return _Verbatim("Claim" + _ron(fields | {"refutations": refutations}))


def _variant(name: str) -> _Verbatim:
    return _Verbatim(name.title().replace("-", ""))


def _ron(value: object, field: str = "") -> str:
    match value:
        case _Verbatim():
            return value
        case str():
            return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
        case list():
            return "[" + ",".join(map(_ron, value)) + "]"
        case dict() if field in _MAPS:
            return "{" + ",".join(f"{_ron(key)}:{_ron(each)}" for key, each in value.items()) + "}"
        case dict():
            return "(" + ",".join(f"{key}:{_ron(each, key)}" for key, each in value.items()) + ")"
    return str(value).lower()
