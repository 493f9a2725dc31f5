"""Sets apart the tests that read real data, so that ctest can show them as skipped.

A test is one of them if it calls `real_data`. With REAL_DATA=only just those run, and with
REAL_DATA=never all the others.
"""

import os

EXIT_SKIPPED = 77
passed = []


def calls_real_data(code):
    """Comprehensions and lambdas have code of their own."""
    inner = (own for own in code.co_consts if hasattr(own, "co_names"))
    return "real_data" in code.co_names or any(map(calls_real_data, inner))


def pytest_collection_modifyitems(items):
    wanted = os.environ.get("REAL_DATA")
    if wanted:
        items[:] = [
            item for item in items if calls_real_data(item.function.__code__) == (wanted == "only")
        ]


def pytest_runtest_logreport(report):
    if report.when == "call" and report.passed:
        passed.append(report.nodeid)


def pytest_sessionfinish(session, exitstatus):
    if exitstatus == 0 and not passed:
        session.exitstatus = EXIT_SKIPPED
