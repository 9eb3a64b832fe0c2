"""From the network's table of jumps to a scorer."""

import numpy as np

from reorderkit_core import JumpTable, OrderTables, Scorer


def jump_table(tables: OrderTables, least: float) -> Scorer:
    """Jumps that are at least so likely pass the distortion limit."""
    stays = JumpTable.distances(len(tables.before)) == 0
    values = np.stack([tables.jumps * stays, tables.jumps * ~stays, -1.0 * ~stays], 2)
    allowed = np.exp(tables.jumps) >= least if least < 1 else None
    return JumpTable({"stay": 0.2, "jump": 0.2, "jumps": 0.1}, values, allowed)
