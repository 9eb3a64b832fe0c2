"""The paths of release 0.1.0."""

from reorderkit_compat import old_module as old_module
