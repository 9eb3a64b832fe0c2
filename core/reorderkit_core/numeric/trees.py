"""Finding the subtree over a span.

`Text.trees` has a row of nodes for each sentence, with the columns below. The first nodes are the
words, in order. Constituency and dependency trees both take this form.
"""

import numpy as np

from reorderkit_core.numeric.arrays import SENTENCE_START, Array, Ragged
from reorderkit_core.numeric.kernels import kernel

START, END, HEAD, PARENT, LABEL = range(5)
ROOTS = "roots"
"""The label of the node above a dependency tree's roots."""


@kernel
def heads_and_labels(
    trees: Ragged, sentence: Array, start: Array, end: Array
) -> tuple[Array, Array]:
    """Each span's head position and label, from the smallest subtree over it.

    If that subtree's head lies outside the span, the span's first word stands in (Nguyen et al.
    2009, section 4.1). An empty span has its head before the sentence.
    """
    heads, labels = np.full(len(start), -1), np.full(len(start), SENTENCE_START)
    nodes = trees.values
    for span in range(len(start)):
        if start[span] < end[span]:
            origin = trees.offsets[sentence[span]]
            node = origin + start[span]
            while nodes[node, END] < end[span]:
                node = origin + nodes[node, PARENT]
            head = nodes[node, HEAD]
            heads[span] = head if start[span] <= head < end[span] else start[span]
            labels[span] = nodes[node, LABEL]
    return heads, labels
