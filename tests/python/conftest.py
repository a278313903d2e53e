"""Problems as dicts, and a warning of svms that no test expects as an error."""

import sys
import warnings
from pathlib import Path

import pytest
import svms

sys.path.insert(0, str(Path(__file__).parent))


@pytest.fixture(autouse=True)
def strict_warnings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        warnings.simplefilter("error", svms.SvmsWarning)
        yield
