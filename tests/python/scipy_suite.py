"""Runs the installed SciPy's test_kdtree.py with rangefold.KDTree in place of both of its trees.

This is a program, because it changes scipy.spatial for the whole process. It fails unless every
test passes that is not named here, and unless enough of them ran.
"""

import os
import re
import sys
from pathlib import Path

import pytest
import rangefold
import scipy.spatial

# Patterns of test names, each with the reason why those tests cannot pass.
LEFT_OUT = {
    "test_kdtree_comparisons": "needs SciPy's node objects",
    "test_ckdtree_view": "needs SciPy's node objects",
    "test_kdtree_tree_access": "needs SciPy's node objects",
    "test_kdtree_duplicated_inputs": "needs SciPy's node objects",
    "test_kdtree_weights": "needs the private weights of SciPy's nodes",
    "Test_random_ball_largep_issue9890_c?KDTree": "needs p = 100",
    "test_kdtree_box": "needs p = 3",
    "Test_vectorization_cKDTree::test_single_query": (
        "wants cKDTree's int, where the test of the same name for KDTree wants a NumPy integer"
    ),
}
if scipy.__version__.startswith("1.10."):
    LEFT_OUT["test_kdtree_nan"] = "wants NaN among the data, which later SciPy refuses as we do"
# These make no tree, so they would pass whatever Rangefold did.
WITHOUT_TREE = r"Test_rectangle|test_distance_\w+"
LEAST_PASSED = 204
LEAST_SHARE = 0.9


class cKDTree(rangefold.KDTree):
    """SciPy's file names its test classes after the trees, so the two need different names."""


def is_named(item: pytest.Item, pattern: str) -> bool:
    return re.search(rf"::({pattern})($|\[|::)", item.nodeid) is not None


class Selection:
    def __init__(self) -> None:
        self.with_tree = self.chosen = self.passed = 0

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        items[:] = [item for item in items if not is_named(item, WITHOUT_TREE)]
        self.with_tree = len(items)
        for pattern, reason in LEFT_OUT.items():
            kept = [item for item in items if not is_named(item, pattern)]
            print(f"left out: {len(items) - len(kept)} of {pattern}, which {reason}")
            items[:] = kept
        self.chosen = len(items)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.passed += report.when == "call" and report.passed


def main() -> None:
    scipy.spatial.KDTree, scipy.spatial.cKDTree = rangefold.KDTree, cKDTree
    tests = Path(scipy.spatial.__file__).parent / "tests"
    options = ["-q", "--tb=short", "--noconftest", "--disable-warnings", "--assert=plain"]
    options += ["-p", "no:cacheprovider", "-c", os.devnull, f"--rootdir={tests}"]
    counts = Selection()
    status = pytest.main([*options, str(tests / "test_kdtree.py")], plugins=[counts])
    print(f"SciPy {scipy.__version__}: {counts.passed} of {counts.with_tree} tests of trees passed")
    least = max(counts.chosen, LEAST_PASSED, LEAST_SHARE * counts.with_tree)
    if status != 0 or counts.passed < least:
        sys.exit(f"at least {least:.0f} must pass, and none may fail")


if __name__ == "__main__":
    main()
