"""Sets apart the tests that read real data, so that ctest can show them as skipped.

A test is one of them if it calls `real_data`. With REAL_DATA=only just those run, and with
REAL_DATA=never all the others.
"""

import os

EXIT_SKIPPED = 77
passed = []


def pytest_collection_modifyitems(items):
    wanted = os.environ.get("REAL_DATA")
    if wanted:
        items[:] = [
            item
            for item in items
            if ("real_data" in item.function.__code__.co_names) == (wanted == "only")
        ]


def pytest_runtest_logreport(report):
    if report.when == "call" and report.passed:
        passed.append(report.nodeid)


def pytest_sessionfinish(session, exitstatus):
    if exitstatus == 0 and not passed:
        session.exitstatus = EXIT_SKIPPED
