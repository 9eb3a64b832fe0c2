"""Every setting, as one attrs field that holds its default, its bounds and its help.

These modules import numpy and the engine only inside functions, so that `--help` is instant.
"""
