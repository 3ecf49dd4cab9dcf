"""Against a real Slurm, which tests/slurm.sh starts and stops."""

import os
import re
import signal
import subprocess
import urllib.request

import pytest

from support import assert_same_results, runs_done, wait_for

pytestmark = pytest.mark.skipif(
    not os.environ.get("TREEALIGN_TEST_SLURM"), reason="needs Slurm; run it through tests/slurm.sh"
)
CLUSTER = 'kind = "slurm"\ncores = %d\nmemory = "3 GB"\nwalltime = "%s"\nmax_jobs = 2\nhost = "127.0.0.1"\n'
ENDLESS = "[alignment]\nn = 500\nlam = 2.5\ns = 0.8\ndepth = 12\nseeds = 20000"


def jobs(states="pending,running"):
    return subprocess.check_output(
        ["squeue", "--noheader", "--format=%A", f"--states={states}"], text=True
    ).split()


@pytest.fixture
def submit(spawn, tmp_path):
    def start(spec, cluster):
        (tmp_path / "slurm.toml").write_text(cluster)
        return spawn("treealign", "sweep", spec, "--out", "s.zarr", "--cluster", "slurm.toml", cwd=tmp_path)

    return start


def test_a_cancelled_job_is_replaced(submit, held_sweep, hold, tmp_path):
    driver = submit(held_sweep[0], CLUSTER % (2, "00:10:00"))
    wait_for(lambda: runs_done(tmp_path / "s.zarr"))
    (first,) = jobs()
    subprocess.run(["scancel", first], check=True)
    assert (
        b"treealign: live"
        in urllib.request.urlopen(re.search(r"http://127.0.0.1:\d+/treealign", driver.output)[0]).read()
    )
    wait_for(lambda: set(jobs()) - {first})
    hold.unlink()
    driver.finish(0)
    assert not jobs()
    assert_same_results(held_sweep[1], tmp_path / "s.zarr")


def test_workers_retire_before_their_walltime_and_ctrl_c_cancels(submit, tmp_path):
    (tmp_path / "endless.toml").write_text(ENDLESS)
    driver = submit("endless.toml", CLUSTER % (1, "00:01:00"))
    first = wait_for(lambda: len(running := jobs("running")) == 2 and set(running))
    wait_for(lambda: len(set(jobs("running")) - first) == 2)
    assert not first & set(jobs("timeout"))
    done = runs_done(tmp_path / "s.zarr")
    wait_for(lambda: runs_done(tmp_path / "s.zarr") > done)
    os.killpg(driver.process.pid, signal.SIGINT)
    assert "stopped by Ctrl-C" in driver.finish(1)
    assert not jobs()


def test_a_rejected_submission_names_its_cause(submit, long_sweep):
    assert "invalid partition" in submit(
        long_sweep[0], CLUSTER % (1, "00:10:00") + 'queue = "nowhere"'
    ).finish(1)


def test_workers_that_cannot_start_name_their_cause(submit, long_sweep):
    output = submit(long_sweep[0], CLUSTER % (1, "00:10:00") + 'python = "/nowhere/python"').finish(1)
    assert "/nowhere/python: No such file" in output
