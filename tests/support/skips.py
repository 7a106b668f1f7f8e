"""Keeps tests from skipping unnoticed.

Where `TEST_MAY_SKIP` is set, as by .ci/run, it is a regular expression. A test or a module that
skips for a reason in which it is not found has failed.
"""

import os
import re

import pytest


def fail_unless_allowed(report):
    allowed = os.environ.get("TEST_MAY_SKIP")
    if allowed and report.skipped and not hasattr(report, "wasxfail"):
        _, _, reason = report.longrepr
        if not re.search(allowed, reason):
            report.outcome = "failed"
            report.longrepr = (
                f"{reason}\nThis run allows only the skips that match '{allowed}'. Mend the test, "
                "supply what it needs, or allow its reason in .ci/run."
            )
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return fail_unless_allowed((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return fail_unless_allowed((yield))
