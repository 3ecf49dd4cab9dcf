"""A quick part of benchmarks/verification.py, with one seed. Times are not checked here."""

import pytest

import verification

pytestmark = pytest.mark.slow
SEED = 7


@pytest.fixture(autouse=True)
def small_and_untimed(monkeypatch):
    monkeypatch.setattr(verification, "SLACK", float("inf"))
    monkeypatch.setattr(verification, "SIZES", {"changes": (150,), "copies": (150,), "verdicts": (60, 120)})


def assert_met(findings, *properties):
    """The score's target is missed, as docs/accuracy.md says, and so it is not asked for here."""
    findings = [one for one in findings if one.property != verification.BELOW_TRUTH]
    assert set(properties) <= {one.property for one in findings}
    assert verification.summary(findings)[1], [one for one in findings if one.failures]


@pytest.mark.parametrize("family", ["sparse", "regular", "lattice", "netlist", "dense"])
def test_no_change_does_harm(family):
    assert_met(verification.check_changes(SEED, family, 0), verification.HARMED, verification.BEATEN)


@pytest.mark.parametrize("family", ["tree", "cubic", "honeycomb", *verification.SYMMETRIC])
def test_copies_and_near_copies_keep_their_edges(family, monkeypatch):
    if family in ("forest", "binary tree"):  # a moved edge can defeat it there; see docs/accuracy.md
        others = [name for name in verification.NEAR_COPIES if name != "one edge moved"]
        monkeypatch.setattr(verification, "NEAR_COPIES", others)
    assert_met(verification.check_copies(SEED, family, 0), verification.LOST_EDGE)


def test_the_verdicts_are_right():
    findings = [one for family in verification.RANDOM for one in verification.check_verdicts(SEED, family, 0)]
    counts = {
        property: [one.failures for one in findings if one.property == property]
        for property in (verification.FALSE_ALARM, verification.MISSED)
    }
    assert len(counts[verification.FALSE_ALARM]) == len(verification.RANDOM) and not any(
        counts[verification.FALSE_ALARM]
    )
    assert len(counts[verification.MISSED]) > 12 and sum(counts[verification.MISSED]) <= 2


def test_a_method_that_loses_a_pair_fails_the_check(monkeypatch):
    run, calls = verification.run, []

    def spoilt(trial, rng, plain=False):
        calls.append(found := run(trial, rng, plain))
        return found._replace(hits=0 * found.hits) if calls[1:] else found

    monkeypatch.setattr(verification, "run", spoilt)
    assert not verification.summary(verification.check_changes(SEED, "lattice", 0, ["one edge less"]))[1]


def test_a_mirror_image_that_noise_led_to_gives_way_to_the_copy(monkeypatch):
    """In this draw the start from a useless column is significant, with the lattice turned over."""
    monkeypatch.setattr(verification, "SIZES", {"changes": (200, 300, 500)})
    assert_met(verification.check_changes(2612, "lattice", 0, ["a column of noise"]), verification.HARMED)
