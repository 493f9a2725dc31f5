"""The newest SciPy's tests of its KDTree, whose sparse matrices also differ from Debian's."""

import subprocess
import sys
from pathlib import Path


def test_scipys_tests_pass():
    suite = Path(__file__).parents[1] / "python/scipy_suite.py"
    subprocess.run([sys.executable, "-B", suite], check=True)
