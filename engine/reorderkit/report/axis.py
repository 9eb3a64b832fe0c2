"""Where things go in a plot. The templates draw them."""

import math
from collections.abc import Sequence

import attrs


@attrs.frozen
class Axis:
    low: float
    high: float
    ticks: list[float]
    is_logarithmic: bool = False

    @staticmethod
    def linear(values: Sequence[float], smallest_step: float = 0.1) -> "Axis":
        rough = max((max(values) - min(values)) / 5, smallest_step)
        power = 10 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
        first, last = math.floor(min(values) / step), math.ceil(max(values) / step)
        ticks = [round(number * step, 6) for number in range(first, max(last, first + 1) + 1)]
        return Axis(ticks[0], ticks[-1], ticks)

    @staticmethod
    def logarithmic(values: Sequence[float]) -> "Axis":
        factors = (1, 2, 5) if max(values) < 50 * min(values) else (1,)
        marks = [float(factor * 10**power) for power in range(-4, 8) for factor in factors]
        low = max(mark for mark in marks if mark < min(values))
        high = min(mark for mark in marks if mark > max(values))
        return Axis(low, high, [mark for mark in marks if low <= mark <= high], True)

    def share(self, value: float) -> float:
        """From 0 at the low end to 1 at the high end."""
        low, high, position = (
            math.log(n) if self.is_logarithmic else n for n in (self.low, self.high, value)
        )
        return round((position - low) / (high - low), 4)
