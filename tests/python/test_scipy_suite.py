"""SciPy's own tests of its KDTree, run against Rangefold's."""

import subprocess
import sys
from pathlib import Path


def test_scipys_tests_pass():
    subprocess.run([sys.executable, "-B", Path(__file__).with_name("scipy_suite.py")], check=True)
