import numpy as np
import pytest
from lab import write_rig
from theory import theodorsen

from windrig.config.rig.rig import Rig
from windrig.config.rig.simulator import Simulator
from windrig.config.validation import load
from windrig.hardware_sim.physics.air import aerodynamics
from windrig.hardware_sim.rig import SimulatedRig

NAMES = ["H1", "H2", "H3", "H4", "A1", "A2", "A3", "A4"]


def test_the_tests_own_plate_gives_the_published_check_values():
    expected = [-6.58230, -1.32213, -10.91956, -0.20323 - np.pi / 2, 1.64557, -0.91947, 2.77898 - np.pi / 64, 0.44351]
    assert [theodorsen(10)[name] for name in NAMES] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("reduced_velocity", [2, 5, 10, 25])
def test_the_simulated_plate_is_theodorsens(reduced_velocity):
    found = aerodynamics(Simulator()).derivatives(reduced_velocity)
    assert {name: found[name] for name in NAMES} == pytest.approx(theodorsen(reduced_velocity), rel=0.003, abs=0.002)


def released(tmp_path, wind, seconds, simulator=""):
    """The heave and pitch that the encoders show after the front pair has dropped the model."""
    rig = load(Rig, write_rig(tmp_path, simulator=simulator))
    simulated = SimulatedRig(rig)
    simulated.tunnel.speed = simulated.tunnel.target = wind
    simulated.magnets.switch([True] * 8)
    simulated.operator.ask("hook", "front")
    simulated.advance_to(simulated.now + 5)
    simulated.magnets.switch([False] * 8)
    seconds = simulated.now + np.arange(500 * seconds).reshape(seconds, 500) / 500
    z = 5e-6 * np.hstack([simulated.read([(encoder, times) for encoder in rig.channel[:4]]) for times in seconds])
    return z.mean(axis=0), (z[2:].mean(axis=0) - z[:2].mean(axis=0)) / 0.12


@pytest.mark.parametrize(
    ("section", "wind", "grows"),
    [("plate", 27.2, False), ("plate", 28.2, True), ("bluff", 16, False), ("bluff", 24, True)],
)
def test_flutter_sets_in_where_it_should(tmp_path, section, wind, grows):
    """As a flat plate, Hamburg's model flutters near 27.7 m/s."""
    _, pitch = released(tmp_path, wind, 6, f'section = "{section}"\nwithout = ["buffeting", "friction"]')
    assert (pitch[2500:].std() > pitch[1000:1500].std()) == grows


def test_the_front_pair_holds_the_model_up_and_nose_up_and_drops_it_late(tmp_path):
    heave, pitch = released(tmp_path, 0, 1)
    assert [heave[0], pitch[0]] == pytest.approx([-0.005, 0.02], rel=0.15)
    assert 0.02 < np.argmax(heave > heave[0] + 2e-5) / 500 < 0.06


def test_the_seed_decides_everything(tmp_path):
    first, again, other = (released(tmp_path, 10, 2, f"seed = {seed}") for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
