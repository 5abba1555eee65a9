"""A day in the lab: runs are listed, left out, put back and corrected, and are never rewritten."""

import pytest
from lab import windrig, windrig_json

from windrig.analysis import analyse


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    from stepped import SteppedLab

    with SteppedLab(tmp_path_factory.mktemp("day")) as lab:
        bare = {"configuration": "bare", "model": {"mass": 5.0}, "duration": 4}
        lab.step("decay", wind=0, note="first", **bare)
        lab.step("decay", wind=6, **bare | {"configuration": "baer", "model": None})
        lab.start_step("decay", wind=6, duration=30)
        lab.until_recording()
        lab.inject("tunnel_off")
        lab.finish()
        lab.inject()
        lab.start_step("decay", wind=0, duration=30)
        lab.until_recording()
        lab.abort()
        lab.until(lambda status: len(list(lab.data.glob("*.h5"))) == 4)
    return lab.data


@pytest.fixture
def data(day):
    raw = {path: path.read_bytes() for path in day.glob("*.h5")}
    yield day
    (day / "notes.toml").unlink(missing_ok=True)
    assert raw == {path: path.read_bytes() for path in day.glob("*.h5")}


def listed(data, *keys):
    return [tuple(run[key] for key in keys) for run in windrig_json("runs", data)["runs"]]


def test_each_run_is_listed_with_its_case_and_what_became_of_it(data):
    assert listed(data, "configuration", "wind", "status", "note") == [
        ("bare", 0, "counts", "first"),
        ("baer", 6, "counts", ""),
        (None, 6, "spoilt by the wind", ""),
        (None, 0, "aborted", ""),
    ]


def test_a_corrected_label_brings_the_masses_and_the_still_air_of_its_configuration(data):
    windrig_json("annotate", data, "--run", 2, "--configuration", "bare", "--angle", -3, "--note", "[red]typo")
    [case] = analyse(data).cases
    assert (case.case_name, case.model["mass"], len(case.derivatives)) == ("bare, -3°", 5.0, 8)
    assert "[red]typo" in windrig("runs", data, env={"COLUMNS": "200"}).stdout


def test_a_run_is_left_out_with_its_reason_and_put_back(data):
    windrig_json("annotate", data, "--run", 2, "--leave-out", "The door was open.")
    assert listed(data, "status", "reason")[1] == ("left out", "The door was open.")
    assert analyse(data).runs[1].problem == "The door was open."
    windrig_json("annotate", next(data.glob("0002*.h5")), "--put-back")
    assert listed(data, "status")[1] == ("counts",)


@pytest.mark.parametrize(
    "arguments", [("--run", 9, "--note", "x"), ("--note", "x"), ("--run", 1), ("--run", 1, "--angle", 90)]
)
def test_a_wrong_correction_changes_nothing(data, arguments):
    assert (windrig("annotate", data, *arguments).returncode, (data / "notes.toml").exists()) == (2, False)
