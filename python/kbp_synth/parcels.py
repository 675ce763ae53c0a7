"""Packs the files that a job reads, for a worker that does not share the folder."""

import codecs
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .jobs import protocols

_MODELS = ("protocol", "against")
_INPUTS = (*_MODELS, "candidates", "start_from")
# Outside comments, a model has quotes only round the name of its base or of a library.
_QUOTED = re.compile(r'//.*|/\*(?s:.*?)\*/|["“”]([^"“”\n]+)["“”]')


@dataclass(frozen=True)
class Parcel:
    """A job's arguments, and the content of each file that they lead to, by its absolute path."""

    arguments: dict[str, Any]
    files: dict[str, bytes]
    # The arguments that name one of `files`.
    packed: dict[str, str]

    def unpack(self, folder: Path) -> dict[str, Any]:
        """Writes the files under `folder`, in their old layout, and gives the arguments anew."""

        def moved(name: str) -> Path:
            return folder.joinpath(*Path(name).parts[1:])

        for name, content in self.files.items():
            moved(name).parent.mkdir(parents=True, exist_ok=True)
            moved(name).write_bytes(content)
        return self.arguments | {key: moved(name) for key, name in self.packed.items()}


def pack(arguments: Mapping[str, Any]) -> Parcel:
    """What names no file, such as a built-in or a mistake, is left for the command to judge."""
    files: dict[str, bytes] = {}

    def add(path: str, is_model: bool) -> None:
        if os.path.abspath(path) not in files and os.path.isfile(path):
            content = files[os.path.abspath(path)] = Path(path).read_bytes()
            for name in _imports(content) if is_model else ():
                add(os.path.join(os.path.dirname(path), name), is_model)

    # For the command, a built-in comes before a file of the same name.
    built_in = {protocol["name"] for protocol in protocols()}
    packed = {}
    for key in _INPUTS:
        path = os.fspath(arguments.get(key) or "")
        if os.path.isfile(path) and not (key in _MODELS and path in built_in):
            add(path, key in _MODELS)
            packed[key] = os.path.abspath(path)
    return Parcel(dict(arguments), files, packed)


def _imports(content: bytes) -> Iterator[str]:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", "replace")
    else:
        try:
            text = content.replace(b"\0", b"").decode()
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
    return filter(None, _QUOTED.findall(text.replace("\r", "\n")))
