"""``python -m reliability_kit`` is the ``reliability-kit`` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
