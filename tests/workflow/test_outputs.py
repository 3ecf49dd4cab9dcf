"""No command writes over its inputs, or over a file that it did not write."""

import os
import shutil

import pytest

import treealign as ta
from support import ROOT, cli_here, snapshot
from treealign.outputs import WRITTEN, refuse_input_as_output, replacing_own_files


@pytest.fixture
def store(tmp_path):
    """Only its smallest group, since each figure takes time to draw."""
    ignore = shutil.ignore_patterns("alignment", "matching")
    return shutil.copytree(ROOT / "tests/data/format-1.zarr", tmp_path / "s.zarr", ignore=ignore)


def write(folder, **files):
    with replacing_own_files(folder, lambda _: []) as draft:
        for name, text in files.items():
            (draft / name).write_text(text)


def test_a_report_replaces_only_a_report(store, tmp_path):
    (site := tmp_path / "site").mkdir()
    (site / "index.html").write_text("<title>treealign: my notes</title>")
    before = snapshot(tmp_path)
    assert (
        f"{site / 'index.html'} is not treealign's" in cli_here("report", store, "--out", site, code=2).stderr
    )
    assert snapshot(tmp_path) == before

    (site / "index.html").rename(site / "notes.html")
    ta.write_report(store, site)
    (site / WRITTEN).unlink()  # as version 0.1 left it
    (site / "tree-kl.pdf").write_text("drawn earlier")
    assert ta.write_report(store, site) == site / "index.html"
    assert (site / "tree-kl.pdf").stat().st_size > 5000 and (site / "notes.html").exists()


@pytest.mark.parametrize("change", ["edited", "new", "link", "folder"])
def test_one_foreign_file_stops_them_all(change, tmp_path):
    write(tmp_path, a="1", b="1")
    write(tmp_path, b="2")
    write(tmp_path, a="3", b="3")
    if change == "link":
        (tmp_path / "c").symlink_to("nowhere")
    elif change == "folder":
        (tmp_path / "c").mkdir()
    else:
        (tmp_path / ("b" if change == "edited" else "c")).write_text("mine")
    before, names = snapshot(tmp_path), os.listdir(tmp_path)
    with pytest.raises(ta.InputError, match="is not treealign's, or was edited"):
        write(tmp_path, a="4", b="4", c="4")
    assert (snapshot(tmp_path), os.listdir(tmp_path)) == (before, names)


def test_an_input_is_refused_under_any_name(tmp_path):
    (given := tmp_path / "a.txt").touch()
    (tmp_path / "soft").symlink_to(given)
    (tmp_path / "hard").hardlink_to(given)
    (tmp_path / "folder").mkdir()
    for name in ("a.txt", "soft", "hard", "folder/../a.txt"):
        with pytest.raises(ta.InputError, match="also an input"):
            refuse_input_as_output(tmp_path / name, [None, tmp_path / "missing", given])
    refuse_input_as_output(tmp_path / "folder/a.txt", [given])


def test_nothing_is_put_inside_a_store(store, tmp_path):
    before = snapshot(tmp_path)
    assert "also an input" in cli_here("report", store, "--out", store, code=2).stderr
    for command in ("report", "merge"):
        assert "inside the input" in cli_here(command, store, "--out", store / "matching", code=2).stderr
    assert snapshot(tmp_path) == before
    ta.merge([store], store)
    assert ta.open_results(store)["tree"].kl.notnull().all()
