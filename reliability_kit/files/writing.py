"""Write files so that a failure or an interruption loses nothing."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping
from pathlib import Path


def replace_file(path: Path, content: str | bytes) -> None:
    """Write beside the file and then rename. A link stays a link, and permissions are kept."""
    target = path.resolve()
    draft = target.with_name(f".reliability-kit.{os.getpid()}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise ValueError(f"{path} cannot be written: {error.strerror}") from None
    finally:
        if draft.exists():
            draft.unlink()


def create_files(texts: Mapping[Path, str]) -> None:
    """Write all of the files, or none if one of them exists."""
    for path in texts:
        if path.exists() or path.is_symlink():
            raise ValueError(f"{path} already exists, so nothing was written")
    for path in texts:
        path.parent.mkdir(parents=True, exist_ok=True)
    for path, text in texts.items():
        with path.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text)
