"""The surface of release 0.2.0, which documents more results: run it under that release."""

import json
from unittest import mock

from released import surface as first

RETURNED = {
    "reorderkit.api.align": "Alignment",
    "reorderkit.evaluation.gold": "AlignmentScores",
    "reorderkit.experiment.figures": "SystemResult Comparison Recommendation Ceiling",
}


def surface():
    with mock.patch.dict(first.RETURNED, RETURNED):
        return first.surface()


if __name__ == "__main__":
    print(json.dumps(surface(), indent=0))
