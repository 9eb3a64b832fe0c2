"""A kit for testing plugins. `reorderkit plugins NAME --check` runs the same checks."""

from reorderkit.testing.checks import Check, check_plugin
from reorderkit.testing.corpora import train_on_pairs

__all__ = ["Check", "check_plugin", "train_on_pairs"]
