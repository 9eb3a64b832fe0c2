"""Where values go along one side of a plot."""

import math
import re
from collections.abc import Sequence

import attrs


@attrs.frozen
class Axis:
    low: float
    high: float
    ticks: list[float]
    is_logarithmic: bool = False
    labels: Sequence[str] = ()
    """Of the ticks, if not their values."""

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

    @staticmethod
    def of_values(values: Sequence[str]) -> tuple["Axis", dict[str, float]]:
        """With each one's place. They are spaced evenly if any is no amount, such as -1."""
        is_amount = all(re.fullmatch(r"\d*\.?\d+(e-?\d+)?", value) for value in values)
        places = {v: float(v if is_amount else n) for n, v in enumerate(values)}
        low, high = min(places.values()), max(places.values())
        if is_amount and high >= 10 * low > 0:
            spare = (high / low) ** 0.06
            return Axis(low / spare, high * spare, [*places.values()], True, values), places
        spare = 0.06 * (high - low) or 1
        return Axis(low - spare, high + spare, [*places.values()], False, values), places

    def labelled(self) -> list[tuple[float, str]]:
        return list(zip(self.ticks, self.labels or [f"{n:g}" for n in self.ticks], strict=True))

    def share(self, value: float) -> float:
        """From 0 at the low end to 1 at the high end."""
        low, high, position = (
            math.log(n) if self.is_logarithmic else n for n in (self.low, self.high, value)
        )
        return round((position - low) / (high - low), 4)
