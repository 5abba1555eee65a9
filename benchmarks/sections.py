"""Seeded free decays of sections whose true derivatives are known. None of this uses windrig's code.

Neither section's air is of the form that the joint fit assumes. The plate has eight lags, and the bluff section
has a wake that oscillates.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.signal import butter, lfilter
from scipy.special import hankel2

DENSITY, RATE, SUBSTEPS, HELD = 1.2, 200, 2, 1.0
ENCODERS = {-0.06: 0.4 + 0.25, 0.06: 0.2 + 0.15}  # each pair's share of the friction, by its place in m
BREAKAWAY = 1.3  # times the friction while sliding
STROUHAL = 0.35  # on the width, so that the tone lies among the modes in the lowest wind
MOTIONS = ("heave", "pitch", "sway")
# Hamburg 2.13, by load and motion: the derivative in phase with the motion, then the one in phase with its velocity.
NAMES = np.array(
    [
        [["H4", "H1"], ["H3", "H2"], ["H6", "H5"]],
        [["A4", "A1"], ["A3", "A2"], ["A6", "A5"]],
        [["P6", "P5"], ["P3", "P2"], ["P4", "P1"]],
    ]
)


@dataclass(frozen=True)
class Conditions:
    """Noise is a share of the release's amplitude, and friction a share of the spring force at the release.

    `encoders` puts the friction at four encoders in unequal shares, where it also sticks. `cutoff` is that of the
    sensors' filter in Hz, `wander` the std of each repeat's wind about the stated one, and `tone` a lift coefficient of
    shedding. `air_saturation` is the damping ratio that the air adds to pitch at the release's amplitude, in the
    highest wind.
    """

    noise: float = 0.002
    turbulence: float = 0.005
    gust_scale: float = 0.03
    friction: float = 0.0
    encoders: bool = False
    cutoff: float = 0.0
    wander: float = 0.0
    tone: float = 0.0
    air_saturation: float = 0.0
    winds: int = 7
    repeats: int = 5
    seconds: float = 20.0


FLAWED = Conditions(friction=0.003, encoders=True, cutoff=25.0, wander=0.01, tone=0.01)


@dataclass(frozen=True)
class Section:
    """Q(p) = a0 + a1 p + Σ f p / (p + lag), for heave / B, pitch and perhaps sway / B.

    Complex lags come in conjugate pairs.
    """

    a0: np.ndarray
    a1: np.ndarray
    f: np.ndarray
    lags: np.ndarray
    width: float = 0.3
    span: float = 0.79
    mass: float = 6.538
    inertia: float = 0.1359
    frequencies: tuple[float, ...] = (2.64, 4.6)
    dampings: tuple[float, ...] = (0.008, 0.011)
    release: tuple[float, ...] = (-0.01, 0.035)

    @property
    def size(self) -> int:
        return len(self.frequencies)

    def derivative(self, name: str, reduced_velocity: float) -> float:
        p, (load, motion, with_velocity) = 2j * np.pi / reduced_velocity, np.argwhere(name == NAMES)[0]
        value = (self.a0 + self.a1 * p + np.tensordot(p / (p + self.lags), self.f, 1))[load, motion] / abs(p) ** 2
        return value.imag if with_velocity else value.real

    @cached_property
    def flutter_speed(self) -> float:
        def growth(wind: float) -> float:
            roots = np.linalg.eigvals(self._matrix(wind))
            return roots[abs(roots.imag) > 1].real.max()

        unstable = next(wind for wind in np.arange(1, 100, 0.25) if growth(wind) > 0)
        return brentq(growth, unstable - 0.25, unstable)

    def decays(self, wind: float, conditions: Conditions, random: np.random.Generator) -> np.ndarray:
        """As (repeats, motions, samples), held for a second and then released."""
        step, repeats, n = 1 / (RATE * SUBSTEPS), conditions.repeats, self.size
        winds = (
            wind * (1 + conditions.wander * random.normal(size=repeats))
            if conditions.wander
            else np.full(repeats, wind)
        )
        both, scales = (
            np.array([self._discretised(each, step) for each in winds]),
            np.array([self.width, 1, self.width])[:n],
        )
        size, start, omega = both.shape[1], np.array(self.release) / scales, 2 * np.pi * np.array(self.frequencies)
        rubbing = conditions.friction * abs(start) * omega**2
        persistence, pressure = (
            np.exp(-step * wind / conditions.gust_scale),
            self._per_mass[:, None] * (winds / self.width) ** 2,
        )
        saturation = conditions.air_saturation * 8 * omega[1] / start[1] ** 2 * wind / (0.8 * self.flutter_speed)
        states, gust = np.zeros((size + n, repeats), complex), conditions.turbulence * random.normal(size=repeats)
        states[:n], motion = start[:, None], [np.tile(start[:, None], repeats)] * round(HELD * RATE)
        kicks = random.normal(size=(round(conditions.seconds * RATE), SUBSTEPS, repeats))
        phase = random.uniform(0, 7, repeats) if conditions.tone else np.zeros(repeats)
        for sample in kicks * conditions.turbulence * np.sqrt(1 - persistence**2):
            motion.append(states[:n].real.copy())
            for kick in sample:
                gust, phase = persistence * gust + kick, phase + 2 * np.pi * STROUHAL * winds / self.width * step
                states[size:] = pressure * self.a0[:, 1:2] * gust
                states[size] += pressure[0] * conditions.tone * np.sin(phase)
                states[size + 1] -= saturation * states[1].real ** 2 * states[n + 1].real
                if conditions.friction and not conditions.encoders:
                    states[size:] -= rubbing[:, None] * np.tanh(states[n : 2 * n].real / abs(start[:, None]) / 0.1)
                moved = (both @ states.T[..., None])[..., 0].T
                if conditions.encoders:
                    moved += self._rubbed(both[0, :, size:], states[n : 2 * n].real, moved[n : 2 * n].real, rubbing[0])
                states[:size] = moved
        clean = np.array(motion).T * scales[:, None]
        if conditions.cutoff:
            clean = clean[..., :1] + lfilter(*butter(2, conditions.cutoff, fs=RATE), clean - clean[..., :1])
        return clean + conditions.noise * abs(np.array(self.release))[:, None] * random.normal(size=clean.shape)

    def _discretised(self, wind: float, step: float) -> np.ndarray:
        """The next state, from the state and the accelerations that act over the step."""
        matrix, n = self._matrix(wind), self.size
        augmented = np.pad(matrix, (0, n))
        augmented[n : 2 * n, -n:] = np.eye(n)
        return expm(augmented * step)[:-n]

    def _rubbed(self, response: np.ndarray, before: np.ndarray, free: np.ndarray, friction: float) -> np.ndarray:
        """Each pair of encoders exerts the force that stops it within the step, or as much of that as it can."""
        arms = np.array([[1, place / self.width, 0][: self.size] for place in ENCODERS])
        pushes = response @ (arms * self._per_mass / self._per_mass[0]).T
        yields = arms @ pushes[self.size : 2 * self.size].real
        limits = friction * np.array([*ENCODERS.values()])[:, None] * np.where(abs(arms @ before) < 1e-7, BREAKAWAY, 1)
        forces = np.zeros_like(limits)
        for pair in (0, 1) * 3:
            needed = forces[pair] - (arms[pair] @ free + yields[pair] @ forces) / yields[pair, pair]
            forces[pair] = np.clip(needed, -limits[pair], limits[pair])
        return pushes @ forces

    def responses(self, folder: Path, seed: int, seconds: float = 120.0, top: float = 0.8) -> Path:
        """Three decays in still air, and then buffeting alone at seven winds, in 3 % turbulence of 0.1 m."""
        random, lines = np.random.default_rng(seed), self._heading
        for repeat, signals in enumerate(self.decays(0, Conditions(repeats=3), random)):
            lines += self._saved(folder / f"still_{repeat}.csv", signals, "decay", 0)
        gusty = Conditions(turbulence=0.03, gust_scale=0.1, repeats=1, seconds=seconds + 10)
        for wind in np.linspace(0.25 * top, top, 7) * self.flutter_speed:
            [signals] = replace(self, release=tuple(np.multiply(self.release, 0.3))).decays(wind, gusty, random)
            lines += self._saved(folder / f"{wind:.2f}.csv", signals[:, -round(seconds * RATE) :], "response", wind)
        (folder / "campaign.toml").write_text("\n".join(lines))
        return folder / "campaign.toml"

    def campaign(self, folder: Path, conditions: Conditions, seed: int, top: float = 0.8) -> Path:
        """Still air, then evenly spaced winds up to a share of the flutter speed."""
        random, lines = np.random.default_rng(seed), self._heading
        for wind in (0, *np.linspace(0.25 * top, top, conditions.winds) * self.flutter_speed):
            for repeat, signals in enumerate(self.decays(wind, conditions, random)):
                lines += self._saved(folder / f"{wind:.2f}_{repeat}.csv", signals, "decay", wind)
        (folder / "campaign.toml").write_text("\n".join(lines))
        return folder / "campaign.toml"

    @property
    def _heading(self) -> list[str]:
        model = [f"model.{key} = {getattr(self, key)}" for key in ("width", "span", "mass", "inertia")]
        return ['axes = "heave-down"', f"air.density = {DENSITY}", *model]

    def _saved(self, path: Path, signals: np.ndarray, test: str, wind: float) -> list[str]:
        time, header = np.arange(signals.shape[1]) / RATE, ",".join(["time", *MOTIONS[: self.size]])
        np.savetxt(path, np.c_[time, signals.T], "%.7g", ",", header=header, comments="")
        return ["[[record]]", f'file = "{path.name}"', f'test = "{test}"', f"wind = {wind}"]

    @property
    def _per_mass(self) -> np.ndarray:
        along, about = self.width**2 / self.mass, self.width**4 / self.inertia
        return 0.5 * DENSITY * self.span * np.array([along, about, along])[: self.size]

    def _matrix(self, wind: float) -> np.ndarray:
        pace, omega, air = wind / self.width, 2 * np.pi * np.array(self.frequencies), self._per_mass[:, None]
        n = self.size
        motions, velocities, memory = slice(n), slice(n, 2 * n), slice(2 * n, None)
        matrix = np.diag(np.repeat([0, 0, *(-pace * self.lags)], n)).astype(complex)
        matrix[motions, velocities], matrix[memory, velocities] = np.eye(n), np.tile(np.eye(n), (len(self.lags), 1))
        matrix[velocities, motions] = air * pace**2 * self.a0 - np.diag(omega**2)
        matrix[velocities, velocities] = air * pace * self.a1 - np.diag(2 * np.array(self.dampings) * omega)
        matrix[velocities, memory] = air * pace**2 * np.hstack([*self.f])
        return matrix


def _plate() -> Section:
    lags, p = np.geomspace(0.01, 3, 8), 1j * np.geomspace(0.02, 20, 200)
    deficit = 1 - hankel2(1, p.imag / 2) / (hankel2(1, p.imag / 2) + 1j * hankel2(0, p.imag / 2))
    terms = p[:, None] / (p[:, None] + lags)
    shares = np.linalg.lstsq(np.r_[terms.real, terms.imag], np.r_[deficit.real, deficit.imag], rcond=None)[0]
    angle, rate = (np.outer([-2 * np.pi, np.pi / 2], downwash) for downwash in ([0, 1], [1, 0.25]))
    a1 = (1 - shares.sum()) * rate - np.array([[0, np.pi / 2], [0, np.pi / 8]])
    return Section(angle, a1, shares[:, None, None] * (lags[:, None, None] * rate - angle), lags)


def _bluff() -> Section:
    wake = np.array([[0.4 + 0.3j, -0.7 + 0.2j], [0.08 - 0.05j, 0.22 - 0.1j]])
    slow, middle = np.array([[-0.1, 0.6], [0.02, -0.03]]), np.array([[-0.7, 1.4], [0.15, 0.3]])
    a0, a1 = np.array([[0, -5.5], [0, 0.2]]), np.array([[-3.0, -0.5], [0.3, -0.25]])
    return Section(a0, a1, np.array([slow, middle, wake, wake.conj()]), np.array([0.15, 0.7, 1.1 + 1.3j, 1.1 - 1.3j]))


def _swaying(section: Section) -> Section:
    """With quasi-steady loads from and along the third motion."""
    a0, a1, f = (np.pad(m, [(0, 0)] * (m.ndim - 2) + [(0, 1)] * 2) for m in (section.a0, section.a1, section.f))
    a0[2, 1], a1[2], a1[:2, 2] = 0.6, [0.5, -0.3, -0.9], [0.8, -0.25]
    grown = {"frequencies": 1.7, "dampings": 0.006, "release": 0.008}
    return replace(section, a0=a0, a1=a1, f=f, **{key: (*getattr(section, key), new) for key, new in grown.items()})


PLATE, BLUFF = _plate(), _bluff()
SWAYING_PLATE = _swaying(PLATE)
LIGHT_PLATE = replace(
    PLATE, width=0.4, span=1.8, mass=12, inertia=0.22, frequencies=(1.9, 4.1), dampings=(0.004, 0.004)
)
SECTIONS = {"plate": PLATE, "light plate": LIGHT_PLATE, "bluff": BLUFF}


def mean_error(section: Section, rows: list) -> float:
    """For each derivative the RMS error over its RMS true value, since some cross zero. Then the mean of the eight."""
    errors = []
    for name in NAMES[:2, :2].flat:
        found, true = np.array(
            [(r.value, section.derivative(name, r.reduced_velocity)) for r in rows if r.name == name]
        ).T
        errors.append(np.linalg.norm(found - true) / np.linalg.norm(true))
    return float(np.mean(errors))


def coverage(section: Section, rows: list) -> float:
    """The share of rows that have the truth within two standard deviations."""
    return float(np.mean([abs(r.value - section.derivative(r.name, r.reduced_velocity)) <= 2 * r.std for r in rows]))
