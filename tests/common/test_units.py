import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lab import load_rig

from windrig.common.units import UNITS, parse_quantity
from windrig.config import InputError
from windrig.config.structure import Structure
from windrig.config.validation import validate
from windrig.control.steps.kinds import accept


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("3 deg", "angle", math.pi / 60),
        ("−3°", "angle", -math.pi / 60),
        ("20mm", "length", 0.02),
        ("20 MM", "length", 0.02),
        ("5 um", "length", 5e-6),
        ("2 millimetres", "length", 0.002),
        ("5 mN", "force", 0.005),
        ("5 MN", "force", 5e6),
        ("36 km/h", "speed", 10),
        ("1359 kg·cm^2", "inertia", 0.1359),
        ("22.74 t/m", "mass per length", 22740),
        ("250 Nmm", "moment", 0.25),
        ("1.2 kg/m3", "density", 1.2),
        ("293.15 K", "temperature", 20),
        ("20 °C", "temperature", 20),
        ("0.3 %", "ratio", 0.003),
        ("6.283185307 rad/s", "frequency", 1),
        ("1.5", "length", 1.5),
    ],
)
def test_a_quantity_comes_out_in_si(text, dimension, value):
    assert parse_quantity(text, dimension) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "dimension"),
    [("3 deg", "length"), ("2,5 mm", "length"), ("mm", "length"), ("5 mn", "force"), ("1.2.3", "mass")],
)
def test_what_is_wrong_or_ambiguous_is_refused(text, dimension):
    with pytest.raises(ValueError, match=r"no unit|no number"):
        parse_quantity(text, dimension)


@given(st.floats(-1e6, 1e6), st.sampled_from([(d, u) for d in UNITS for u in UNITS[d] if d != "temperature"]))
def test_every_unit_of_the_table_is_read_as_itself(number, pair):
    dimension, unit = pair
    assert parse_quantity(f"{number!r} {unit}", dimension) == pytest.approx(number * UNITS[dimension][unit])


def test_a_rig_file_takes_units(tmp_path):
    edits = [
        ("width = 0.3 ", 'width = "300 mm"'),
        ("pitch = 0.14", 'pitch = "8 deg"'),
        ("gain = 50.0", 'gain = "0.5 mbar/V"'),
    ]
    rig = load_rig(tmp_path, edits=[*edits, ("lift = 0.010", 'lift = "1 cm"'), ("gain = 5e-6", 'gain = "5 µm/count"')])
    found = rig.model.width, rig.limits.pitch, rig.channels["prandtl"].gain, rig.release.patterns["all"].lift
    assert (*found, rig.channel[0].gain) == pytest.approx((0.3, math.radians(8), 50, 0.01, 5e-6))


def test_an_amplitude_takes_the_unit_of_its_motion(tmp_path):
    rig, step = load_rig(tmp_path, "forced"), {"test": "forced", "wind": "36 km/h", "frequency": "2 Hz"}
    assert accept(rig, step | {"motion": "pitch", "amplitude": "2 deg"}).amplitude == pytest.approx(math.radians(2))
    with pytest.raises(InputError, match="amplitude: 'deg' is no unit of length"):
        accept(rig, step | {"motion": "heave", "amplitude": "2 deg"})


def test_a_structure_takes_masses_per_metre_only():
    section = {"width": "31 m", "heave": {"mass": "22.74 t/m", "frequency": 0.1, "damping": "0.3 %"}}
    assert dict(validate(Structure, section, "").heave) == pytest.approx(
        {"mass": 22740, "frequency": 0.1, "damping": 0.003}
    )
    with pytest.raises(InputError, match="no unit of mass per length"):
        validate(Structure, section | {"heave": section["heave"] | {"mass": "6 kg"}}, "")
