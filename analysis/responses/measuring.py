"""What the free model did in one recording."""

from typing import Literal, NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.errors import IdentificationError, InputError
from ...config.run import ONSET_EVENT
from ...identification.decay import find_growth
from ...identification.decay.growth import Growth
from ...identification.derivatives import MOTIONS
from ...identification.signals import block_means, white_noise
from ...identification.spectra import cross_spectrum
from ...identification.steadiness import SINE_KURTOSIS, Steadiness, judge, kurtosis
from ..findings import Measured
from ..options import Options
from ..records.recordings import Recording
from ..results import MotionResponse, RunResult
from ..twist import MeanPitch

LEAST_SAMPLES = 64  # for an envelope with a trend
KEPT_RATE = 30  # times the highest main frequency; a faster record is averaged down
SPECTRUM_POINTS, SPECTRUM_REACH = 160, 2.5  # up to that many times the highest main frequency
MOST_BUFFETING_PERIODS = 2000  # that the joint fit gets; more would only cost time
RANDOM_KURTOSIS = 2.3  # with less, most of a motion is a tone, such as that of the vortices
CLEAR_OF_NOISE = 3.0  # a motion's RMS over its sensor's noise; below that the model sticks, or the air is too smooth


class ResponseRepeat(NamedTuple):
    """`growths` and `spectra` go by motion. `buffeting` is the steady end, where it is random and shows the modes."""

    name: str
    wind: float
    density: float
    direction: Literal["up", "down"] | None
    motions: list[MotionResponse]
    strongest: MotionResponse
    is_onset: bool
    growths: dict[str, Growth]
    spectra: dict[str, tuple[float, list[float]]]
    buffeting: tuple[Floats, float] | None
    mean_pitch: MeanPitch | None


def measure_response(recording: Recording, options: Options) -> Measured[ResponseRepeat]:
    motions = [motion for motion in MOTIONS if motion in recording.signals]
    if not motions:
        raise InputError("A response record needs a column 'heave', 'pitch' or 'sway'. Name it in the first row.")
    whole = recording.stack(*motions)[:, round(recording.events.get("release", 0) * recording.rate) :]
    if whole.shape[1] < LEAST_SAMPLES:
        raise IdentificationError(f"It has fewer than {LEAST_SAMPLES} samples. Record some hundred cycles.")
    judged = [judge(signal, recording.rate) for signal in whole]
    half_width = np.array([1.0 if motion == "pitch" else recording.case.model.width / 2 for motion in motions])
    first = int(np.argmax([signal[own.start :].std() for signal, own in zip(whole, judged, strict=True)] / half_width))
    is_onset, main = ONSET_EVENT in recording.events, judged[first]
    rows = [
        _summary(
            motion,
            signal,
            own if own.is_settled or not main.is_settled else main._replace(frequency=own.frequency, kind="random"),
            main.is_settled and not is_onset,
        )
        for motion, signal, own in zip(motions, whole, judged, strict=True)
    ]
    is_clear = np.array([row.rms for row in rows]) > CLEAR_OF_NOISE * white_noise(
        whole[:, main.start :] if whole.shape[1] - main.start > 8 else whole
    )
    fastest = (
        max((row.frequency for row, clear in zip(rows, is_clear, strict=True) if clear), default=0)
        or recording.rate / 20
    )
    stride = max(1, int(recording.rate / (KEPT_RATE * fastest)))
    signals, rate = block_means(whole, stride), recording.rate / stride
    start = max(own.start for own in judged if own.is_settled or own is main) // stride
    is_random = main.kind == "random" and is_clear.all() and min(map(kurtosis, signals[:, start:])) > RANDOM_KURTOSIS
    is_buffeting = is_random and recording.wind and not is_onset
    repeat = ResponseRepeat(
        *(recording.name, recording.wind, recording.density, recording.setting.direction, rows, rows[first], is_onset),
        growths={
            motion: growth
            for motion, signal, row in zip(motions, signals, rows, strict=True)
            if row.kind != "random" and (growth := find_growth(signal, rate))
        },
        spectra={
            motion: _spectrum(signal[min(start, len(signal) // 2) :], rate, fastest)
            for motion, signal in zip(motions, signals, strict=True)
        },
        buffeting=(signals[:, start:][:, -round(MOST_BUFFETING_PERIODS * rate / fastest) :].copy(), rate)
        if is_buffeting
        else None,
        mean_pitch=MeanPitch.of(recording, rows[motions.index("pitch")].mean) if "pitch" in motions else None,
    )
    warnings = [] if main.is_settled or is_onset else [f"The {motions[first]} had not settled when the record ended."]
    return Measured(
        RunResult(file=recording.name, wind=recording.wind, response=rows, is_onset=is_onset), [repeat], warnings
    )


def _summary(motion: str, signal: Floats, own: Steadiness, is_settled: bool) -> MotionResponse:
    end = signal[own.start :]
    mean, rms = float(end.mean()), float(end.std())
    is_unsteady_sine = own.kind == "random" and rms > 0 and kurtosis(end) < SINE_KURTOSIS  # gusts make its size wander
    return MotionResponse(
        motion=motion,
        kind="sine" if is_unsteady_sine else own.kind,
        mean=mean,
        rms=rms,
        rms_std=own.precision * rms,
        amplitude=np.sqrt(2) * rms,
        peak=abs(end - mean).max(),
        frequency=own.frequency,
        is_settled=is_settled,
    )


def _spectrum(signal: Floats, rate: float, fastest: float) -> tuple[float, list[float]]:
    length = min(len(signal), round(SPECTRUM_POINTS * rate / (SPECTRUM_REACH * fastest)))
    frequencies, density = cross_spectrum(signal, signal, rate, length)
    return float(frequencies[1]), [float(f"{value:.3g}") for value in density.real[:SPECTRUM_POINTS]]
