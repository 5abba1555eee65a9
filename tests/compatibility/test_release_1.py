"""Programs and files of the first release keep working. `observed.json` is what that release itself gave."""

import json
from pathlib import Path

import observe
import pytest
from observe import differences

RELEASE = Path(__file__).parent / "release_1"
OBSERVED = json.loads((RELEASE / "observed.json").read_text(encoding="utf-8"))


@pytest.fixture
def files(tmp_path, monkeypatch):
    observe.prepare(RELEASE, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def newly_required(old, new):
    return [(name, key) for name in old for key, each in new[name].items() if each["required"] and key not in old[name]]


@pytest.mark.parametrize(("subject", "look"), [("options", observe.options), ("python names", observe.python_names)])
def test_every_command_option_and_python_argument_is_still_there(subject, look):
    assert list(differences(OBSERVED[subject], look())) == []
    assert newly_required(OBSERVED[subject], look()) == []


def test_the_python_functions_give_the_same():
    assert list(differences(OBSERVED["python results"], observe.python_results())) == []


@pytest.mark.parametrize("name", OBSERVED["runs"])
def test_a_run_opens_whole(name):
    assert list(differences(OBSERVED["runs"][name], observe.stored_run(RELEASE / "runs" / name))) == []


@pytest.mark.parametrize("command", OBSERVED["commands"])
def test_a_command_gives_the_same_keys_and_values(files, command):
    old = OBSERVED["commands"][command]
    if command.startswith("sweep"):  # its time is an estimate
        old = {**old, "seconds": {}}
    assert list(differences(old, observe.output_of(command))) == []


@pytest.mark.slow
def test_its_rigs_are_served_its_unfinished_sweep_resumes_and_no_key_of_the_protocol_is_gone(files):
    assert list(differences(OBSERVED["service"], observe.service(files))) == []


@pytest.mark.parametrize(
    "new", [{"a": [1.0, "x"]}, {"a": [1.1, "x"], "b": 0}, {"a": [1.0, "y"], "b": 0}, {"a": [1.0], "b": 0}]
)
def test_a_lost_key_or_a_changed_value_is_noticed(new):
    assert len(list(differences({"a": [1.0, "x"], "b": 0}, new))) == 1
