import numpy as np
import pytest


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _without_converter(tmp_path, monkeypatch):
    """These tests must not depend on what is on PATH. Those of the converter are in tests/files."""
    monkeypatch.setenv("RANGEFOLD_CONVERTER", str(tmp_path / "no-converter"))


@pytest.fixture
def rng():
    return np.random.default_rng(7)
