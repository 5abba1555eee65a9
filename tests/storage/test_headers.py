"""A run's header may come from another release, or be damaged."""

import json
import shutil
from pathlib import Path

import h5py
import pytest

from windrig.analysis import analyse
from windrig.common.errors import InputError
from windrig.storage import open_run

RUNS = Path(__file__).parents[1] / "compatibility" / "release_1" / "runs"


@pytest.fixture
def runs(tmp_path):
    still, windy = (Path(shutil.copy(RUNS / "decay.h5", tmp_path / name)) for name in ("1.h5", "2.h5"))
    edit_header(still, lambda header: header["step"].update(wind=0))
    return still, windy


def edit_header(path, edit):
    with h5py.File(path, "r+") as file:
        edit(header := json.loads(file.attrs["header"]))
        file.attrs["header"] = json.dumps(header)


@pytest.mark.parametrize(
    "edit",
    [
        lambda header: header.update(operator="someone"),
        lambda header: header["rig"]["channel"][0].update(colour="red"),
        lambda header: header["step"].update(humidity=0.4),
        lambda header: header["rig"]["limits"].update(wind=-1),
    ],
    ids=["a key at the top", "a key of a channel", "a key of the step", "a value that a rig file may not hold"],
)
def test_a_header_is_held_to_its_types_alone(runs, edit):
    with open_run(runs[0]) as run:
        heave = run["heave"]
    edit_header(runs[0], edit)
    with open_run(runs[0]) as run:
        assert (run["heave"] == heave).all()


@pytest.mark.parametrize("damage", [lambda header: header.pop("streams"), lambda header: header.update(tare=[1])])
def test_an_unreadable_run_is_left_out_with_a_warning(runs, damage):
    whole = analyse(runs[0].parent)
    spare = Path(shutil.copy(runs[-1], runs[-1].with_name("9999_spare.h5")))
    edit_header(spare, damage)
    analysis = analyse(spare.parent)
    assert analysis.derivatives == whole.derivatives != []
    assert analysis.warnings[0].startswith("9999_spare.h5 is left out. The header")


def test_still_air_with_an_added_mass_is_no_reference(runs):
    edit_header(runs[0], lambda header: header["step"].update(added_mass=0.5))
    with pytest.raises(InputError, match="still-air decay"):
        analyse(runs[0].parent)
