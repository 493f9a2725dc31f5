"""What pairs, clusters and densities share with the other queries."""

import os
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
import rangefold as rf

JOBS = {
    "pairs": lambda index, radius: index.pairs(radius=[radius / 2, radius]),
    "cluster": lambda index, radius: index.cluster(radius, 50_000),
    "density": lambda index, radius: index.density(radius=radius),
    "mean": lambda index, radius: index.mean(radius=radius, kernel="linear"),
}


@pytest.fixture(scope="module")
def slow_index():
    points = np.random.default_rng(1).random((400_000, 16))
    return rf.Index(points, points[:, 0])


@pytest.mark.parametrize("job", JOBS)
def test_a_long_job_frees_the_gil_and_stops_on_ctrl_c(slow_index, job):
    """Left alone, each would take minutes. The timer can fire only while the GIL is free."""
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        JOBS[job](slow_index, 1.2)
    assert slow_index.count(np.zeros(16), 9) == len(slow_index)


@pytest.mark.parametrize("job", JOBS)
def test_planar_degrees_get_a_note(job):
    index = rf.Index({"lon": [10.0, 11.0], "lat": [50.0, 51.0]}, [1, 2])
    with pytest.warns(rf.InputWarning, match="degrees"):
        JOBS[job](index, 1)


@pytest.mark.parametrize("job", JOBS)
def test_an_index_of_the_wrong_kind_is_refused(job):
    with pytest.raises(NotImplementedError):
        JOBS[job](rf.Index([[0, 0], [1, 1]], [1, 2], kind="range-tree"), 1)


def test_columns_have_a_row_for_each_row_that_the_program_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.csv").write_text("x,y\n0,0\n,0\n3,4\n20,0\n,1\n")
    build = ["build", "p.csv", "--skip-invalid", "-o", "p.rf"]
    subprocess.run([os.environ["RANGEFOLD"], *build], check=True, capture_output=True)
    index, weights = rf.Index.open("p.rf"), [2, None, 3, 5, np.nan]
    labels, core = index.cluster(5)
    assert labels.tolist() == [0, -1, 0, 1, -1]
    assert core.tolist() == [True, False, True, True, False]
    assert index.pairs(radius=[5, 30], weights=weights).tolist() == [6, 25]
    assert index.density([3, 4], 1, kernel="tophat", weights=weights) == pytest.approx(3 / np.pi)
    assert index.mean([20, 0], 1, kernel="inverse", weights=weights) == 5


def test_the_manuals_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    blocks = [own.split("```")[0] for own in page.split("```python\n")[1:]]
    names = {}
    exec(blocks[0] + next(own for own in blocks if ".cluster(" in own), names)
    assert names["heat"].shape == names["surface"].shape == (len(names["centres"]),)
