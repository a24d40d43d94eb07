"""Verdicts follow from the runs, and change when the runs do."""

import numpy as np
import pytest

import decon
from decon.paper.criteria import judge
from decon.paper.measures import fall_time, spectrum, spike_widths, total_rise
from decon.paper.study import Study
from decon.paper.verdicts import Claim, Claims, Criterion

HOLDS, PART, FAILS = "holds", "holds in part", "does not hold"
TIME = np.linspace(0, 10, 2001)


@pytest.fixture(scope="module")
def ours():
    return decon.paper.claims()


def verdicts(claims):
    return {name: claim.verdict for name, claim in claims.items()}


def test_verdicts_in_our_reading(ours):
    found = verdicts(ours)
    # Links that flicker shape these spikes, so their length depends on the time step.
    assert found.pop("spikes") in (HOLDS, PART)
    assert {name for name in found if found[name] == FAILS} == {
        *("time-scales", "less-smooth", "quarter")
    }
    assert {name for name in found if found[name] == PART} == {
        *("discretization", "stronger-inputs", "tracks", "disconnects"),
        *("more-is-faster", "ten-estimate-best"),
    }
    assert (sum(ours.tally().values()), ours.tally()[FAILS]) == (22, 3)


def test_values_are_those_of_the_runs(ours):
    central, local = decon.paper.regulation("centralized"), decon.paper.regulation()
    assert ours["same-limit"].criteria[0].value == local.error_norm[-1] / central.error_norm[-1]
    assert ours["quarter"].criteria[0].value == decon.paper.proximity().density_error[-1]
    assert ours["theorem"].criteria[0].value == pytest.approx(np.exp(-10), rel=0.01)
    assert ours["time-scales"].criteria[0].value == pytest.approx(1)  # α over the gain


@pytest.mark.parametrize(
    ("change", "section", "expected"),
    [
        ({"alpha": 30, "sigma_p": 40, "sigma_i": 1200}, "Design", {"time-scales": HOLDS}),
        ({"sigma_i": 0}, "Design", {"estimates-converge": FAILS}),
        ({"gain": 0.1}, "Design", {"theorem": FAILS}),
        ({"bandwidth": 0.03, "coupling": 0}, "Design", {"even-start": FAILS}),
        ({"start": "own"}, "Regulation", {"decentralized-faster": FAILS}),
        ({"sigma_i": 0}, "Regulation", {"same-limit": FAILS}),
        ({"drift": "feedforward"}, "Tracking", {"tracks": HOLDS}),
        ({"alpha": 0.05}, "Tracking", {"tracks-estimates": FAILS}),
        ({"offset": "zero"}, "Proximity", {"quarter": HOLDS, "disconnects": HOLDS}),
        ({"gain": 0}, "Overall", {"higher-dimensions": FAILS}),
    ],
    ids=str,
)
def test_a_verdict_changes_with_the_runs(ours, change, section, expected):
    found = verdicts(decon.paper.claims(section=section, **change))
    assert {name: found[name] for name in expected} == expected
    assert all(ours[name].verdict != verdict for name, verdict in expected.items())


def test_the_other_verdicts_survive_a_shorter_step(ours):
    finer = verdicts(judge(Study(dt=0.004), ["Regulation", "Tracking", "Proximity", "Neighbours"]))
    assert finer.pop("spikes") in (HOLDS, PART)
    assert finer == {name: ours[name].verdict for name in finer}


@pytest.mark.parametrize(
    ("values", "verdict"),
    [([1.5, 1.1], HOLDS), ([1.5, 2], PART), ([0.5, 1], FAILS), ([np.nan], FAILS)],
)
def test_a_verdict_counts_the_criteria_met(values, verdict):
    criteria = tuple(Criterion("x", value, above=1, below=2) for value in values)
    assert Claim("", "", criteria).verdict == verdict


def test_the_table_states_each_criterion_beside_its_value():
    criteria = (Criterion("<b>|x|", 0.1234, below=1), Criterion("y", np.nan, above=2))
    table = Claims(one=Claim("Part", "It is so.", criteria))
    assert "met     <b>|x|: 0.123 (wanted below 1)" in str(table)
    assert "missed  y: undefined (wanted above 2)" in str(table)
    row = table._repr_markdown_().splitlines()[-1]
    assert row.count("|") == 4
    assert "&lt;b&gt;" in row
    assert PART in row


def test_mistakes_are_named():
    with pytest.raises(TypeError, match=r"k=5 cannot be set .* gain"):
        decon.paper.claims(k=5)
    with pytest.raises(ValueError, match="'ours', 'printed'"):
        decon.paper.claims("theirs")
    with pytest.raises(ValueError, match="'Design', 'Regulation'"):
        decon.paper.claims(section="design")


def test_measures_against_closed_forms():
    assert fall_time(TIME, 3 + np.exp(-2 * TIME)) == pytest.approx(np.log(10) / 2, rel=1e-4)
    assert np.isnan(fall_time(TIME, 1 + TIME))
    assert np.isnan(fall_time(TIME, 0 * TIME))
    assert total_rise(np.cos(np.pi * TIME)) == pytest.approx(10)
    tent = np.maximum(0, 1 - abs(TIME - 4) / 0.3)
    assert spike_widths(TIME, tent + 0.001 * np.sin(9 * TIME)) == pytest.approx([0.3], abs=0.01)
    angles = 2 * np.pi * np.outer(np.arange(50), np.arange(1, 6)) / 50
    ring = np.sort((2 - 2 * np.cos(angles)).sum(axis=1))
    assert spectrum(decon.paper.regulation(t_end=0)) == pytest.approx(ring, abs=1e-9)
