"""Each batch system's ways, against stand-ins for its commands that never run a job."""

import contextlib
import dataclasses
import json
import re
import subprocess

import pytest

import treealign as ta
from support import cluster_file, put_on_path, wait_for
from treealign.clusters import batch
from treealign.clusters.batch import BatchSite
from treealign.clusters.cluster_file import load_cluster

BANNER = "echo 'Welcome to cluster 7. Maintenance on 2027.01.05'; echo 2027; "
PBS_TABLE = "echo 'Job id  Name  User  Time Use  S  Queue'; echo '4242.head treealign me 0 %s main'"
SGE_TABLE = "echo 'job-ID prior name user state'; echo ' 4242 0.5 treealign me %s 01/05/2027 10:00:00 1'"
LSF_TABLE = "echo 'JOBID USER STAT QUEUE'; echo '4242 me %s normal'"
SYSTEMS = {  # how it submits, and what it says; how it cancels; how it lists, and a waiting job; a log
    "slurm": (
        "sbatch",
        "Submitted batch job 4242",
        "scancel 4242",
        "squeue",
        "echo 4242 Priority",
        "treealign-4242.err",
    ),
    "pbs": ("qsub", "4242.head", "qdel 4242.head", "qstat", PBS_TABLE % "Q", "4242.head.ER"),
    "sge": (
        "qsub",
        'Your job 4242 ("treealign") has been submitted',
        "qdel 4242",
        "qstat",
        SGE_TABLE % "qw",
        "treealign.o4242",
    ),
    "lsf": (
        "bsub",
        "Job <4242> is submitted to queue <normal>.",
        "bkill 4242",
        "bjobs",
        LSF_TABLE % "PEND",
        "treealign-0-4242.err",
    ),
    "htcondor": (
        "condor_submit",
        "1 job(s) submitted to cluster 4242.",
        "condor_rm 4242.0",
        "condor_q",
        "echo 4242 undefined undefined",
        "worker-4242.0.err",
    ),
}


@pytest.fixture
def started(tmp_path, monkeypatch):
    """A site with a real scheduler. Its commands are the given lines of shell, or those of a sound system."""
    monkeypatch.setattr(batch, "QUEUE_LOOK_SECONDS", 0)
    monkeypatch.setattr(batch, "RETRY_SECONDS", (0.01, 0.05))
    monkeypatch.chdir(tmp_path)

    def start(kind, commands=(), **changes):
        submit, announcement, cancel, listing, waiting, _ = SYSTEMS[kind]
        sound = {
            submit: f"{BANNER}echo '{announcement}'; echo 'Balance: 300 hours'",
            cancel.split()[0]: "",
            listing: waiting,
        }
        record = 'echo "$(basename "$0") $*" >> calls; '
        scripts = {name: record + text for name, text in (sound | dict(commands)).items()}
        monkeypatch.setenv("PATH", put_on_path(tmp_path, scripts))
        file = cluster_file(tmp_path, kind=f'"{kind}"', tls="false", **changes)
        site = BatchSite(load_cluster(file), tmp_path / "s.zarr")
        stack.callback(site.close)
        site.start()
        return site

    with contextlib.ExitStack() as stack:
        yield start


def calls(folder):
    return (folder / "calls").read_text().splitlines()


def failure(site):
    with pytest.raises(ta.WorkError) as caught:
        wait_for(lambda: site.adjust(1, 1), 20)
    return str(caught.value)


def script(folder, **changes):
    return list(BatchSite(load_cluster(cluster_file(folder, **changes)), folder / "s.zarr").describe())[1]


@pytest.mark.parametrize("kind", SYSTEMS)
def test_a_job_is_known_behind_a_banner_awaited_and_cancelled(kind, started, tmp_path):
    site = started(kind)
    assert site.cluster.scheduler.allowed_failures == 2
    for _ in range(3):
        site.adjust(1, 1)
    site.close()
    submit, _, cancel, listing, *_ = SYSTEMS[kind]
    assert [line.split()[0] for line in calls(tmp_path)[:-1]] == [submit, listing, listing]
    assert calls(tmp_path)[-1] == cancel


@pytest.mark.parametrize("announcement", ["Submitted batch job 4242 on cluster far2", "4242;far2"])
def test_a_job_on_another_slurm_cluster(announcement, started, tmp_path):
    squeue = '[ "$1 $2" = "-M far2" ] && printf "CLUSTER: far2\\n4242 None\\n"; true'
    site = started("slurm", {"sbatch": f"echo '{announcement}'", "squeue": squeue})
    for _ in range(4):
        site.adjust(1, 1)
    site.close()
    assert [line for line in calls(tmp_path) if "scancel" in line] == ["scancel -M far2 4242"]


def test_an_unknown_announcement_is_not_guessed_at(started):
    assert "named no job in 'Job 12 of 80'" in failure(started("slurm", {"sbatch": "echo Job 12 of 80"}))


@pytest.mark.parametrize(
    ("kind", "listing", "reason"),
    [
        ("slurm", "true", ""),
        ("slurm", "echo 4242 launch failed requeued held", "launch failed"),
        ("pbs", PBS_TABLE % "C", ""),
        ("pbs", "echo 'qstat: 4242.head Job has finished, use -x or -H' >&2; exit 35", ""),
        (
            "sge",
            f"[ $1 = -j ] && echo 'error reason    1:  no such folder' || {{ {SGE_TABLE % 'Eqw'}; }}",
            "no such folder",
        ),
        ("lsf", LSF_TABLE % "EXIT", ""),
        ("htcondor", "echo 4242 7 Failed to open the output", "Failed to open the output"),
    ],
)
def test_a_job_that_dies_before_its_script_starts(kind, listing, reason, started, tmp_path):
    site = started(kind, {SYSTEMS[kind][3]: listing})
    (tmp_path / "s-logs" / SYSTEMS[kind][5]).write_text("no such shell\n\n")
    (tmp_path / "s-logs" / SYSTEMS[kind][5].replace("4242", "14242")).write_text("another job's\n")
    assert re.search(f"ended before any worker connected.*{reason}.*log ends: no such shell", failure(site))


@pytest.mark.parametrize("kind", SYSTEMS)
def test_a_silent_queue_ends_no_job(kind, started, tmp_path):
    site = started(kind, {SYSTEMS[kind][3]: "echo cannot connect >&2; exit 1"})
    for _ in range(3):
        site.adjust(1, 1)
    assert SYSTEMS[kind][2] not in calls(tmp_path)


def test_a_passing_failure_is_tried_again_for_a_while(started, tmp_path):
    sbatch = '[ "$(wc -l < calls)" = 5 ] && echo 4242 || { echo Socket timed out >&2; exit 1; }'
    site = started("slurm", {"sbatch": sbatch, "squeue": "true"}, connect_timeout='"3 s"')
    wait_for(lambda: site.adjust(1, 1) or site.jobs)
    site.file = dataclasses.replace(site.file, connect_timeout=0.3)
    assert "kept failing for all of `connect_timeout`: Socket timed out" in failure(site)


def test_a_failed_cancellation_is_told(started, caplog):
    site = started("slurm", {"scancel": "echo Socket timed out >&2; exit 1"})
    caplog.handler.setLevel("NOTSET")  # dask has just silenced pytest's handler
    site.adjust(1, 1)
    site.close()
    assert "run `scancel 4242`" in caplog.text


def test_lsf_gets_the_script_and_its_complaint_is_kept(started):
    site = started("lsf", {"bsub": "grep -q '^#BSUB -W' && echo 'No such queue.' >&2; exit 255"})
    assert "bsub rejected the job: No such queue." in failure(site)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, ["-S /bin/bash", "-pe smp 4", "-l mem_free=477M"]),
        (
            {"parallel_environment": '"shm"', "options": '{ resource_spec = "h_vmem=1G" }'},
            ["-S /bin/bash", "-pe shm 4"],
        ),
        (
            {"directives": '["-S /bin/zsh", "-pe mp 4", "-l mfree=1G"]'},
            ["-S /bin/zsh", "-pe mp 4", "-l mfree=1G"],
        ),
    ],
)
def test_grid_engine_is_asked_for_a_shell_cores_and_memory(changes, expected, tmp_path):
    directives = re.findall(r"#\$ (.*)", script(tmp_path, kind='"sge"', cores=4, **changes))
    assert directives[directives.index("-j y") + 1 :] == expected


def test_an_htcondor_prologue_is_lines_of_shell(tmp_path):
    lines = [
        "# it's a comment",
        "",
        "if true; then",
        "  echo \"$(echo a)\" 'b\\c'  # and another",
        "fi",
        "true &",
    ]
    text = script(tmp_path, kind='"htcondor"', python='"echo"', prologue=json.dumps(lines))
    quoted = re.search(r"Arguments = \"-c '(.*)'\"", text)[1]
    assert "$(" not in quoted  # condor_submit would expand it
    command = quoted.replace("''", "'").replace('""', '"')
    first, worker = subprocess.check_output(["/bin/bash", "-c", command], text=True).splitlines()
    assert first == "a b\\c" and worker.startswith("-m distributed.cli.dask_worker")
