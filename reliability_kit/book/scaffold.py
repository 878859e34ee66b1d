"""Start the audit of another paper from a small working example."""

from __future__ import annotations

import re
from importlib.resources import files
from pathlib import Path

from ..files.sources import bundled_sources
from ..files.writing import create_files


def new_paper(name: str) -> list[Path]:
    """Write ``data/<name>.toml`` and ``notebooks/<name>.ipynb`` here. Never overwrites."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,63}", name):
        raise ValueError(
            f"{name!r} cannot name a paper: start with a letter, then use up to 63 letters, "
            "digits, _ or -"
        )
    taken = {path.stem.lower() for path in bundled_sources().glob("data/*.toml")}
    if name.lower() in taken:
        raise ValueError(f"the book already has a paper named {name}; choose another name")
    templates = files(__package__) / "templates"
    texts = {
        Path(folder, f"{name}.{suffix}"): (templates / f"paper.{suffix}")
        .read_text(encoding="utf-8")
        .replace("PAPER_NAME", name)
        for folder, suffix in (("data", "toml"), ("notebooks", "ipynb"))
    }
    create_files(texts)
    return list(texts)
