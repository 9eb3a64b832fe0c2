"""Rough estimates of CPU time, in seconds. They order the steps, and tell users what to expect."""

import math

from reorderkit import defaults
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import tokens
from reorderkit.systems.specs import System

_GROWTH = 0.6
"""A network's training grows with this power of the text, as it makes fewer passes over more."""


def counting_seconds(words: int) -> float:
    """For one pass that counts something in a corpus of so many words, on both sides together."""
    return 60 * defaults.COUNTING_MINUTES * words / 1e6


def network_seconds(plugin: str, words: int) -> float:
    """For training the plugin's network, if it has one."""
    return float(60 * defaults.TRAINING_MINUTES.get(plugin, 0) * (words / 1e6) ** _GROWTH)


def decoding_seconds(system: System, text: HeldOut) -> float:
    """For translating the text once."""
    words = sum(len(tokens(line)) for line in text.source)
    rate = defaults.DECODING_MINUTES[system.search] * math.sqrt(words / len(text.source) / 10)
    return 60 * rate * (1 + len(system.plugins)) / 3 * words / 1e6


def spelled_out(seconds: float) -> str:
    """Machines differ, so it is a range from half the estimate to twice the estimate."""
    amount, unit = (seconds / 3600, "hours") if seconds > 7200 else (seconds / 60, "minutes")
    low, high = (float(f"{max(1, round(amount * factor)):.2g}") for factor in (0.5, 2))
    return f"{low:,.0f} to {max(high, 2):,.0f} {unit}"
