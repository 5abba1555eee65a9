import pytest
from lab import load_rig

from windrig.config.plan import Plan
from windrig.control.jobs import schedule


def planned(folder, *steps, preset="decay", **plan):
    found = schedule(load_rig(folder, preset), Plan.model_validate({"step": steps, **plan}))
    assert found.problems == []
    return found.steps


@pytest.mark.parametrize(
    ("winds", "run"), [([0, 8, 0], [0, 8, 0]), ([8, 0], [0, 8]), ([8, 4], [0, 8, 4]), ([4, 0, 8, 0], [0, 4, 8, 0])]
)
def test_still_air_comes_first_and_a_second_one_stays_where_it_is(tmp_path, winds, run):
    assert [step.wind for step in planned(tmp_path, {"test": "decay", "wind": winds})] == run


def test_still_air_with_an_added_mass_is_no_reference(tmp_path):
    steps = planned(tmp_path, {"test": "decay", "wind": 0, "added_mass": 0.5}, {"test": "decay", "wind": 8})
    assert [(step.wind, step.added_mass) for step in steps] == [(0, 0), (0, 0.5), (8, 0)]
