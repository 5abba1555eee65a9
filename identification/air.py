"""Air density and wind speed."""

import math

from ..config.rig import Air


def air_density(air: Air, measured_temperature: float | None = None) -> float:
    if air.density is not None:
        return air.density
    temperature = air.temperature if measured_temperature is None else measured_temperature
    return moist_air_density(temperature, air.pressure, air.humidity)


def moist_air_density(celsius: float, pressure: float, humidity: float) -> float:
    """In kg/m³, by the CIPM-2007 equation, for a pressure in Pa and a relative humidity from 0 to 1."""
    t, kelvin = celsius, celsius + 273.15
    saturation = math.exp(1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6343.1645 / kelvin)
    vapour = humidity * (1.00062 + 3.14e-8 * pressure + 5.6e-7 * t**2) * saturation / pressure
    first_order = (
        (1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2)
        + (5.707e-6 - 2.051e-8 * t) * vapour
        + (1.9898e-4 - 2.376e-6 * t) * vapour**2
    )
    second_order = 1.83e-11 - 0.765e-8 * vapour**2
    compressibility = 1 - pressure / kelvin * first_order + (pressure / kelvin) ** 2 * second_order
    molar_mass = 0.02896546 * (1 - vapour) + 0.01801528 * vapour
    return pressure * molar_mass / (8.314472 * compressibility * kelvin)


def wind_speed(dynamic_pressure: float, density: float) -> float:
    return math.sqrt(2 * max(dynamic_pressure, 0.0) / density)
