import pytest
from theory import theodorsen

from windrig.analysis.results import Analysis, Curve, Derivative
from windrig.report.figures.derivatives import derivatives_figure

PLATE = theodorsen(8.0)


@pytest.fixture(scope="module")
def panels():
    shared = {"wind": 10, "reduced_velocity": 8, "std": 0.01, "repeats": 1, "method": "sine"}
    analysis = Analysis(
        derivatives=[Derivative(name=name, value=value, **shared) for name, value in PLATE.items()],
        curves=[Curve(name=n, reduced_velocity=[7, 8], value=[v, v], std=[0.02] * 2) for n, v in PLATE.items()],
    )
    axes = derivatives_figure(analysis).axes
    return {each.get_title("left").strip("$^*").replace("_", ""): each for each in axes}


@pytest.mark.parametrize("name", PLATE)
def test_a_derivative_is_drawn_at_its_value_with_two_stds(panels, name):
    [(points, _, [bars])] = panels[name].containers
    assert points.get_xydata().tolist() == [[8, PLATE[name]]]
    assert bars.get_segments()[0][:, 1] - PLATE[name] == pytest.approx([-0.02, 0.02])


@pytest.mark.parametrize("name", PLATE)
def test_its_curve_is_a_band_of_two_stds(panels, name):
    heights = panels[name].collections[-1].get_paths()[0].vertices[:, 1] - PLATE[name]
    assert (heights.min(), heights.max()) == pytest.approx((-0.04, 0.04))


@pytest.mark.parametrize("name", PLATE)
def test_the_flat_plate_is_theodorsens(panels, name):
    [line] = (line for line in panels[name].lines if line.get_label() == "flat plate")
    assert line.get_ydata() == pytest.approx(theodorsen(line.get_xdata())[name], rel=1e-3, abs=1e-3)
