import shutil

import pytest
from support import CASES


@pytest.fixture
def case(tmp_path):
    """Finds a shipped case, by FOLDER or FOLDER/NAME, in a copy that prepared meshes can be left in."""
    shutil.copytree(CASES, tmp_path / "cases", ignore=shutil.ignore_patterns(".ponente", "*.out"))
    return lambda name: tmp_path / "cases" / (f"{name}.ini" if "/" in name else f"{name}/{name}.ini")
