"""Ways to find the poles of a decay. Each takes standardised signals and starting poles, and gives as many back.

Time counts samples here, so a pole s stands for exp(s n) at sample n.
"""

from collections.abc import Callable

from ...common.arrays import Complexes, Floats
from .andersen import cbhm, muls
from .ibrahim import itd, mitd
from .least_squares import least_squares

POLE_METHODS: dict[str, Callable[[Floats, Complexes], Complexes]] = {
    "lsq": least_squares,
    "itd": itd,
    "mitd": mitd,
    "cbhm": cbhm,
    "muls": muls,
}
