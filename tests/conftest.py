import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def cases():
    folder = os.environ.get("RELIABILITY_KIT_CASES")
    if not folder:
        pytest.skip("set RELIABILITY_KIT_CASES to the folder of published reference cases")
    return Path(folder)
