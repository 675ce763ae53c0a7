"""Rows as a table, in text or in HTML. Whatever is in a cell stays text."""

from collections.abc import Sequence
from html import escape
from typing import TypeAlias

Row: TypeAlias = dict[str, str | int | float | bool | None]

_MOST_ROWS = 200


def text(caption: str, rows: Sequence[Row]) -> str:
    grid = _cells(rows)
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in grid)
    return "\n".join([caption, *lines]).strip()


def html(caption: str, rows: Sequence[Row]) -> str:
    def line(tag: str, style: str, cells: list[str]) -> str:
        start = f'<{tag} style="text-align: left; {style}">'
        return "<tr>" + "".join(f"{start}{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    head, *body = _cells(rows[:_MOST_ROWS])
    code = "font-family: monospace; font-variant-ligatures: none"
    more = f"<p>The first {_MOST_ROWS} of {len(rows)} rows.</p>" if len(rows) > _MOST_ROWS else ""
    return (
        f"<p>{escape(caption)}</p><table><thead>{line('th', '', head)}</thead>"
        f"<tbody>{''.join(line('td', code, cells) for cells in body)}</tbody></table>{more}"
    )


def _cells(rows: Sequence[Row]) -> list[list[str]]:
    """The headings and then each row, without the columns that are empty."""
    names = dict.fromkeys(name for row in rows for name in row)
    filled = [name for name in names if any(row.get(name) is not None for row in rows)]
    lines = (["" if row.get(name) is None else str(row[name]) for name in filled] for row in rows)
    return [filled, *lines]
