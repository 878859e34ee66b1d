"""Where the book's sources are: inside an installed wheel, or around a checkout's package."""

import re
from pathlib import Path

# Names of papers and items become file names and page anchors.
NAME = re.compile(r"[A-Za-z][A-Za-z0-9._-]{0,63}")


def bundled_sources() -> Path:
    package = Path(__file__).resolve().parent.parent
    return package / "_sources" if (package / "_sources").is_dir() else package.parent
