"""Compile the kernels on made-up signals, so that no run waits for that."""

import numpy as np

from .decay.identify import identify_decay
from .decay.system import identify_system
from .decay.windows import find_decays
from .forced.response import measure_response
from .joint.fit import fit_jointly
from .joint.parameters import first_guess
from .joint.records import DecayRecord, Stretch

MADE_UP_RATE = 50


def compile_kernels(has_decays: bool) -> None:
    """A model hangs on springs or is driven, so a rig needs only one of the two sets."""
    time, ones = np.arange(400) / MADE_UP_RATE, np.ones(2)
    if not has_decays:
        measure_response(np.cos(np.outer([12, 12], time)), MADE_UP_RATE, "sine")
        return
    signals = np.exp(-0.2 * time) * np.cos(np.outer([12, 20], time))
    [decay] = find_decays(signals, MADE_UP_RATE)
    identify_decay(signals + 0.1 * np.sin(90 * time), MADE_UP_RATE)  # and the careful way
    system = identify_system(decay.fit, ones)
    model = first_guess(1.0, ones, np.array([False, True]), system.matrices.value, [])
    steps = [[Stretch.of_decay(DecayRecord(signals, MADE_UP_RATE, decay), ones, wind, 1e-3)] for wind in (0.0, 1.0)]
    fit_jointly(model, True, steps, lambda _: None)
