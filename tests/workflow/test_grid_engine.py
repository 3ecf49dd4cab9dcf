"""Against a real Grid Engine, which tests/grid_engine.sh starts and stops."""

import json
import os
import re
import shlex
import subprocess

import pytest

from support import assert_same_results, cluster_file, runs_done, wait_for

pytestmark = pytest.mark.skipif(
    not os.environ.get("TREEALIGN_TEST_GRID_ENGINE"),
    reason="needs Grid Engine; run it through tests/grid_engine.sh",
)


def qstat(*options):
    return subprocess.check_output(["qstat", *options], text=True)


def jobs():
    return set(re.findall(r"(?m)^\s*(\d+) ", qstat()))


@pytest.fixture
def submit(held_sweep, hold, spawn, tmp_path):
    """Grid Engine does not hand the environment on, so a prologue does."""
    exports = [f"export {it}={shlex.quote(os.environ[it])}" for it in ("PYTHONPATH", "TREEALIGN_TEST_HOLD")]

    def start(**changes):
        file = cluster_file(tmp_path, kind='"sge"', prologue=json.dumps(exports), **changes)
        arguments = ["sweep", held_sweep[0], "--out", "s.zarr", "--no-report", "--cluster", file]
        return spawn("treealign", *arguments, cwd=tmp_path)

    yield start
    wait_for(lambda: not jobs(), 30)


def test_a_job_has_its_cores_and_memory_and_is_replaced(submit, held_sweep, hold, tmp_path):
    driver = submit(cores=2)
    wait_for(lambda: runs_done(tmp_path / "s.zarr"))
    (first,) = jobs()
    assert re.search(r"(?s)mem_free=954M.*smp range: 2", qstat("-j", first))
    subprocess.run(["qdel", first], check=True)
    wait_for(lambda: jobs() - {first})
    hold.unlink()
    driver.finish(0)
    assert_same_results(held_sweep[1], tmp_path / "s.zarr")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parallel_environment": '"none-such"'}, "qconf -spl"),
        ({"python": '"/nowhere/python"'}, "/nowhere/python: No such file"),
        ({"directives": '["-wd /nowhere"]'}, "can't chdir to /nowhere"),
    ],
)
def test_jobs_that_never_work_name_their_cause(change, message, submit):
    assert message in submit(**change).finish(1)
