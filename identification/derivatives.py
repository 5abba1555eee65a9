"""Flutter derivatives in the `scanlan` convention: heave and lift down, pitch and moment nose up."""

MOTIONS = ("heave", "pitch", "sway")
LOADS = {"heave": "lift", "pitch": "moment", "sway": "drag"}

# For each load and motion: the derivative in phase with the displacement, then that with the velocity.
PAIRS = {
    ("lift", "heave"): ("H4", "H1"),
    ("lift", "pitch"): ("H3", "H2"),
    ("lift", "sway"): ("H6", "H5"),
    ("moment", "heave"): ("A4", "A1"),
    ("moment", "pitch"): ("A3", "A2"),
    ("moment", "sway"): ("A6", "A5"),
    ("drag", "heave"): ("P6", "P5"),
    ("drag", "pitch"): ("P3", "P2"),
    ("drag", "sway"): ("P4", "P1"),
}
# Each derivative's row and column in Q, and 0 for the real part or 1 for the imaginary.
PLACES = {
    name: (row, column, order)
    for row, load in enumerate(LOADS.values())
    for column, motion in enumerate(MOTIONS)
    for order, name in enumerate(PAIRS[load, motion])
}
NAMES = tuple(f"{letter}{number}" for letter in "HAP" for number in range(1, 7))


def load_scale(load: str, motion: str, density: float, width: float, circular_frequency: float) -> float:
    """The load per unit span and unit motion that a derivative of 1 stands for."""
    lengths = 2 + (load == "moment") + (motion == "pitch")
    return 0.5 * density * circular_frequency**2 * width**lengths
