import os
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def endless(tmp_path: Path) -> str:
    """A model that the command waits for without end, and without using a core."""
    path = tmp_path / "endless.kbp"
    os.mkfifo(path)
    return str(path)
