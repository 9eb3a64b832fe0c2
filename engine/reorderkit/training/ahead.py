"""Fitting the slow models of later systems in helper processes, while the first are tuned."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence

from reorderkit.runtime.helpers import helping
from reorderkit.runtime.workspace import Workspace
from reorderkit.systems.specs import System
from reorderkit.training.trainer import Trainer

Training = tuple[Trainer, System]


@contextlib.contextmanager
def fitting_ahead(
    waiting: Sequence[Training], work: Workspace, afterwards: Callable[[], object]
) -> Iterator[None]:
    """Slow models are those that are kept in a step's folder. Helpers start with the last.

    The first helper goes on with `afterwards`. The end of the block waits for the fits, and cuts
    that short. Under a limit on memory or on a cluster, there are no helpers.
    """
    fits: dict[tuple[int, str], Training] = {}
    for trainer, system in waiting:
        for plugin in (p for p in system.plugins if p.description.trained_by is not None):
            alone = System(system.search, (plugin,))
            fits.setdefault((id(trainer), plugin.spec()), (trainer, alone))
    for plugin in waiting[0][1].plugins if waiting else ():  # This process starts with those.
        fits.pop((id(waiting[0][0]), plugin.spec()), None)
    shares = 0 if work.scratch else min(work.cores - 1, len(fits))
    with contextlib.ExitStack() as stack:
        for first in range(shares):
            share = list(fits.values())[::-1][first::shares]
            for trainer, system in share:
                trainer.annotated(system, trainer.text)  # Word classes are made once, here.
            task = functools.partial(_fit_each, share, None if first else afterwards)
            stack.enter_context(helping(task))
        yield
        if shares:
            _fit_each(list(fits.values()), None)


def _fit_each(share: Sequence[Training], afterwards: Callable[[], object] | None) -> None:
    for trainer, system in share:
        trainer.reordering(system)
    if afterwards:
        afterwards()
