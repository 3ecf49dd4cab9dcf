import subprocess
import sys
import zipfile

import pytest

from support import ROOT
from treealign.fingerprint import CODE


@pytest.mark.slow
def test_the_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
        packages = {name.split("/")[0] for name in wheel.namelist() if ".dist-info" not in name}
    assert packages == {"treealign", "treealign_kernels", "treealign_dashboards"}
    script = (
        "from treealign.sweeps import spec; from treealign import shipped_files as shipped;"
        "from treealign_dashboards import pages;"
        "spec.load_sweep('quick'); pages.render('live.html'); print(shipped.locate('slurm', "
        "'clusters'), pages.__file__)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).count(str(tmp_path))
        == 2
    )
    # A driver in a checkout must accept workers that have installed it.
    script = "from treealign import fingerprint as it; print(it.CODE, it.__file__)"
    found = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert found.startswith(f"{CODE} {tmp_path}")


def test_help_imports_nothing_slow():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "treealign", "align", "--help"],
        capture_output=True,
        text=True,
    )
    assert "--truth" in done.stdout and "argparse" in done.stderr
    assert "numpy" not in done.stderr
