import pytest

import treealign as ta
from support import ROOT, cli_here
from treealign.sweeps.spec import load_sweep

GOOD = {"n": 50, "lam": 1.5, "s": 0.7, "depth": 3, "seeds": 2}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lam": None, "lambda": 1.5}, "lambda: unknown key; write `lam`"),
        ({"dept": 3}, "dept: unknown key; write `depth`"),
        ({"depth": None}, "depth: is missing"),
        ({"seeds": None}, "seeds: is missing"),
        ({"s": [0.5, 1.2]}, "s: must be a number from 0 to 1, not 1.2"),
        ({"s": "0.5"}, "s: must be a number"),
        ({"s": float("nan")}, "s: must be a number"),
        ({"lam": 0}, "lam: must be a number above 0"),
        ({"n": [50, 3], "lam": [1, 2.5]}, r"lam: lam·\(2 - s\) must not exceed n"),
        ({"n": []}, "n: the axis is empty"),
        ({"n": 2.5}, "n: must be a whole number"),
        ({"n": True}, "n: must be a whole number"),
        ({"s": [0.3, 0.1 + 0.2]}, "s: the value 0.3 is a duplicate"),
        ({"s": {"start": 0.9, "stop": 0.1, "step": 0.1}}, "s: the axis is empty"),
        ({"s": {"start": 0.1, "stop": 0.9, "step": 0}}, "s: step: must be a number above 0"),
        ({"s": {"start": 0.1, "stop": 0.9}}, "s: step: is missing"),
        ({"s": {"start": 0, "stop": 1, "step": 1e-12}}, "s: the range has"),
        ({"seeds": 0}, "seeds: must be"),
        ({"seeds": 10**7, "s": [0.1, 0.2, 0.3]}, "split the sweep"),
        ({"diagnostics": "yes"}, "diagnostics: must be true or false"),
        ({"ensemble": "lattice"}, "ensemble: 'lattice' is unknown"),
        ({"weights": "gaussian"}, "rho: is missing"),
        ({"weights": "no_such_module:law"}, "weights: cannot import"),
        ({"ensemble": "table", "lam": None, "s": None, "q": [[1, 0, 1, 1.0]]}, "q: is not symmetric"),
        ({"stderr": 0.01}, "stderr and max_seeds go together"),
        ({"boundary": {"overlap": 0.1, "tolerance": 0.01}}, "boundary: needs at least two values of s"),
        pytest.param({"n": 10**6, "depth": 20}, r"needs about [\d.]+ TB of memory", marks=pytest.mark.slow),
        ({"n": 500, "lam": 20}, "too large for the tree method"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(change, message, tmp_path):
    table = {key: value for key, value in (GOOD | change).items() if value is not None}
    with pytest.raises(ta.InputError, match=message):
        ta.run_sweep({"alignment": table}, tmp_path / "out.zarr")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [("[alignmnet]\nn = 3", "write `alignment`"), ("n = = 3", "line 1"), ("", "no table")],
)
def test_the_command_exits_with_2(text, message, tmp_path):
    (tmp_path / "bad.toml").write_text(text)
    assert message in cli_here("sweep", "bad.toml", cwd=tmp_path, code=2).stderr


def test_ranges_include_stop_and_hit_typed_numbers():
    (request,) = load_sweep(
        {
            "alignment": GOOD
            | {"s": {"start": 0.1, "stop": 0.7, "step": 0.1}, "seeds": {"start": 4, "stop": 6}}
        }
    ).requests
    assert request.axes["s"].tolist() == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert request.seeds.tolist() == [4, 5, 6]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(encoding, tmp_path):
    (tmp_path / "quick.toml").write_text((ROOT / "sweeps/quick.toml").read_text(), encoding, newline="\r\n")
    assert load_sweep(tmp_path / "quick.toml").tables == load_sweep("quick").tables
