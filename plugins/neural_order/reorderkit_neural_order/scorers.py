"""From the network's answers to scorers."""

import numpy as np

from reorderkit_core import JumpTable, OptionTable, OrderTables, Ragged, Scorer, Sentence
from reorderkit_neural_order.estimator import Weights
from reorderkit_neural_order.words import END, brought, choices_of, numbers_of


def jump_table(tables: OrderTables, least: float) -> Scorer:
    """Jumps that are at least so likely pass the distortion limit."""
    stays = JumpTable.distances(len(tables.before)) == 0
    values = np.stack([tables.jumps * stays, tables.jumps * ~stays, -1.0 * ~stays], 2)
    allowed = np.exp(tables.jumps) >= least if least < 1 else None
    return JumpTable({"stay": 0.2, "jump": 0.2, "jumps": 0.1}, values, allowed)


def word_table(sentence: Sentence, network: Weights) -> Scorer:
    """How likely each option's source words are to bring its target words, in this sentence."""
    options, numbers = sentence.options, numbers_of(network.targets, sentence.target)
    source = Ragged.gather(np.arange(sentence.length), options.source_start, options.source_end)
    target = Ragged.gather(numbers, options.target_start, options.target_end)
    choices = choices_of(brought(source.lengths, target, sentence.inner_links()))
    in_sentence = choices._replace(word=source.values[choices.word].astype(np.int64))
    scores, is_end = network.word_scores(sentence.prepared, in_sentence), choices.chosen == END
    is_rare = ~is_end & (network.targets[choices.chosen - 1] < 0)
    option = source.row_of_value[choices.word]
    columns = scores * ~is_end, scores * is_end, is_rare
    values = np.column_stack([np.bincount(option, column, len(options)) for column in columns])
    return OptionTable({"words": 0.2, "ends": 0.2, "rare": -0.2}, values)
