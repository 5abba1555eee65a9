"""What the NI products that the simulator knows can do."""

import math
from dataclasses import dataclass

from ...common.errors import InputError, suggest


@dataclass(frozen=True)
class Product:
    inputs: int = 0
    measures: str = "voltage"
    counters: int = 0
    terminals: int = 0
    lines: int = 0
    conversion: float = 0.0  # s per channel, where one converter is multiplexed
    is_delta_sigma: bool = False

    def coerce(self, rate: float) -> float:
        if self.is_delta_sigma:
            return 50_000 / min(31, max(1, math.floor(50_000 / rate + 1e-9)))
        return rate

    def spacing(self, channels: int, rate: float) -> float:
        """The fastest conversion and 10 µs to settle, squeezed if that does not fit into a sample."""
        return min(self.conversion + 10e-6, 1 / (rate * channels)) if self.conversion else 0.0

    def delay(self, turn: int, channels: int, rate: float) -> float:
        return (40 + 5 / 512) / rate + 4.5e-6 if self.is_delta_sigma else -turn * self.spacing(channels, rate)


PRODUCTS = {
    "NI 9205": Product(inputs=32, conversion=4e-6),
    "NI 9215": Product(inputs=4),
    "NI 9220": Product(inputs=16),
    "NI 9237": Product(inputs=4, measures="bridge", is_delta_sigma=True),
    "NI 9239": Product(inputs=4, is_delta_sigma=True),
    "NI 9401": Product(counters=4, terminals=8, lines=8),
    "NI 9411": Product(counters=4, terminals=6),
    "PCIe-6363": Product(inputs=32, counters=4, terminals=16, lines=32, conversion=1e-6),
}


def product_named(name: str) -> Product:
    for known, product in PRODUCTS.items():
        if known[-4:] in name:
            return product
    raise InputError(f"The simulator does not know the NI product '{name}'. {suggest(name, PRODUCTS)}")
