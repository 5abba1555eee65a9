"""Runs that our simulator made in format 1. They must open, and give the same results, in every later release."""

import json
import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from lab import windrig, windrig_json

STORED = Path(__file__).parents[1] / "compatibility" / "release_1" / "runs"


@pytest.mark.parametrize("test", ["decay", "forced", "static"])
@pytest.mark.slow
def test_a_stored_run_replays_to_its_stored_result(test):
    result = windrig_json("replay", STORED / f"{test}.h5")
    assert (result["matches"], result["replayed"]["test"], result["replayed"]["problem"]) == (True, test, None)


@pytest.mark.slow
def test_a_result_that_differs_fails_the_replay(tmp_path):
    shutil.copy(STORED / "static.h5", tmp_path)
    result = json.loads((STORED / "static.result.json").read_text())
    result["runs"][0]["mean_loads"]["drag"] *= 1.01
    (tmp_path / "static.result.json").write_text(json.dumps(result))
    done = windrig("replay", tmp_path / "static.h5")
    assert (done.returncode, "mean_loads drag was" in done.stderr) == (1, True)


def test_verify_finds_flipped_bits_gaps_and_missing_ends(tmp_path):
    for name in ("cut", "flipped", "gap", "short", "whole"):
        shutil.copy(STORED / "decay.h5", tmp_path / f"{name}.h5")
    os.truncate(tmp_path / "cut.h5", 5000)
    with h5py.File(tmp_path / "gap.h5", "r+") as gap, h5py.File(tmp_path / "short.h5", "r+") as short:
        gap["streams/daq"][0, 140:170] = gap["streams/daq"][3, 900] = np.nan
        short["streams/daq"].resize(1000, axis=1)
        place = gap["streams/daq"].id.get_chunk_info(9).byte_offset
    with (tmp_path / "flipped.h5").open("r+b") as file:
        file.seek(place + 20)
        file.write(b"\x55\xaa")
    done = windrig("verify", tmp_path, "--json")
    found = [(run["outcome"], run["gaps"]) for run in json.loads(done.stdout)["runs"]]
    assert (done.returncode, found) == (1, [("unreadable", 0), *(("complete", gaps) for gaps in (1, 2, 1, 0))])


def test_verify_does_not_pass_a_folder_whose_runs_are_further_down(tmp_path):
    (tmp_path / "runs").mkdir()
    assert "holds no runs" in windrig("verify", tmp_path).stderr
    (tmp_path / "runs" / "0001.h5").touch()
    done = windrig("verify", tmp_path)
    assert (done.returncode, "Did you mean" in done.stderr) == (2, True)
