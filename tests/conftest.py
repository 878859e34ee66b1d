import json
import os
from pathlib import Path

import pytest

import reliability_kit as rk


@pytest.fixture
def station():
    edges = [("both", "one", "λ + α"), ("one", "both", "μ"), ("one", "none", "λ")]
    return rk.Chain([*edges, ("none", "one", "μ")], down=["none"])


@pytest.fixture(scope="session")
def cases():
    folder = os.environ.get("RELIABILITY_KIT_CASES")
    if not folder:
        pytest.skip("set RELIABILITY_KIT_CASES to the folder of published reference cases")
    return Path(folder)


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def recorded(root):
    return json.loads((root / "data" / "findings.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def site(root, tmp_path_factory):
    """The book, built once from this checkout."""
    from reliability_kit import book

    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(root)
        patch.delenv("RELIABILITY_KIT_REPOSITORY", raising=False)
        return book.build(tmp_path_factory.mktemp("book"))
