import math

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


def test_the_case_varies_slowest_and_still_air_is_added_once_for_each_configuration(tmp_path):
    step = {"test": "decay", "wind": [4, 8], "angle": ["-3 deg", 0], "configuration": ["deck", "bare"]}
    steps = planned(tmp_path, step, configuration={"bare": {"mass": "5.9 kg"}})
    one = [(-3, 0), (-3, 4), (-3, 8), (0, 4), (0, 8)]
    assert [(s.configuration, round(math.degrees(s.angle)), s.wind) for s in steps] == [
        (label, *rest) for label in ("deck", "bare") for rest in one
    ]
    assert [s.model and s.model.mass for s in steps] == [None] * 5 + [5.9] * 5


def test_a_static_polar_keeps_the_order_of_its_keys(tmp_path):
    steps = planned(tmp_path, {"test": "static", "wind": [5, 10], "angle": [0, 0.1]}, preset="forced")
    assert [(s.wind, s.angle) for s in steps] == [(wind, angle) for wind in (0, 5, 10) for angle in (0, 0.1)]


@pytest.mark.parametrize(("keys", "said"), [({"angle": 3}, '"3 deg"'), ({"configuration": "a\nb"}, "one line")])
def test_a_wrong_case_is_refused_before_anything_moves(tmp_path, keys, said):
    [problem] = schedule(load_rig(tmp_path), Plan(step=[{"test": "decay", "wind": 4, **keys}])).problems
    assert said in problem


def test_a_configuration_that_no_step_has_is_named(tmp_path):
    plan = {
        "step": [{"test": "decay", "wind": 4, "configuration": "erection"}],
        "configuration": {"erecton": {"mass": 5}},
    }
    [warning] = schedule(load_rig(tmp_path), Plan.model_validate(plan)).warnings
    assert "'erecton'" in warning
