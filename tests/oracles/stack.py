"""Every derivation of a short sentence under an exported Moses system, scored from scratch."""

from oracles.backoff import BackoffModel
from oracles.tables import log_table

CLASSES = {"msd": "0122", "mslr": "0123", "monotonicity": "0111", "leftright": "0110"}


def options_of(words, table):
    """(start, end, source, target, scores). An unknown word has no scores."""
    options = []
    for start in range(len(words)):
        for end in range(start + 1, len(words) + 1):
            source = " ".join(words[start:end])
            found = [(start, end, *key, row) for key, row in table.items() if key[0] == source]
            options += found or ([(start, end, source, source, None)] if end == start + 1 else [])
    return options


def sequences(options, length, limit, covered=frozenset(), last_end=0):
    if len(covered) == length:
        yield []
        return
    gap = min(set(range(length)) - covered)
    for option in options:
        start, end = option[:2]
        span = set(range(start, end))
        if span & covered or abs(start - last_end) > limit or (start != gap and end - gap > limit):
            continue
        for rest in sequences(options, length, limit, covered | span, end):
            yield [option, *rest]


def relation(previous, current):
    if previous is None:
        return "M" if current[0] == 0 else "R"
    if current[0] == previous[1]:
        return "M"
    if current[1] == previous[0]:
        return "S"
    return "R" if current[0] > previous[0] else "L"


def largest_last_block(spans):
    """The longest run of the last phrases that binary merges can join into one span."""

    def joins(run):
        covers = max(end for _, end in run) - min(start for start, _ in run)
        return covers == sum(end - start for start, end in run) and (
            len(run) == 1 or any(joins(run[:k]) and joins(run[k:]) for k in range(1, len(run)))
        )

    run = next(spans[first:] for first in range(len(spans)) if joins(spans[first:]))
    return min(start for start, _ in run), max(end for _, end in run)


def orientations(spans, hierarchical):
    """For each phrase: its backward orientation, and the forward one of the phrase before it."""
    for index, span in enumerate(spans):
        if index == 0 or not hierarchical:
            yield (relation(spans[index - 1] if index else None, span),) * 2
            continue
        covered = {word for start, end in spans[:index] for word in range(start, end)}
        last = spans[index - 1]
        if span[0] >= last[1]:
            forward = "R" if last[1] in covered else "M"
        else:
            forward = "L" if last[0] - 1 in covered else "S"
        yield relation(largest_last_block(spans[:index]), span), forward


class BruteForce:
    def __init__(self, folder):
        self.features, self.weights = {}, {}
        for line in (folder / "moses.ini").read_text().splitlines():
            if " name=" in line:
                arguments = dict(item.split("=") for item in line.split()[1:])
                self.features[arguments["name"]] = arguments
            elif "= " in line:
                self.weights[line.split("=")[0]] = list(map(float, line.split()[1:]))
        self.data = {
            name: (BackoffModel if name.startswith("LM") else log_table)(folder / feature["path"])
            for name, feature in self.features.items()
            if "path" in feature
        }

    def derivations(self, words, limit):
        """(score, text, sequence), best first."""
        options = options_of(words, self.data["TranslationModel0"])
        found = [
            (self.score(sequence), " ".join(option[3] for option in sequence), sequence)
            for sequence in sequences(options, len(words), limit)
        ]
        return sorted(found, key=lambda derivation: -derivation[0])

    def score(self, sequence):
        target = " ".join(option[3] for option in sequence).split()
        ends = [0, *(option[1] for option in sequence)]
        known = [option[4] for option in sequence if option[4]]
        values = {
            "UnknownWordPenalty0": [-100 * (len(sequence) - len(known))],
            "WordPenalty0": [-len(target)],
            "PhrasePenalty0": [len(sequence)],
            "TranslationModel0": [sum(row[column] for row in known) for column in range(4)],
            "Distortion0": [-sum(abs(o[0] - end) for o, end in zip(sequence, ends, strict=False))],
        }
        for name in self.features:
            if name.startswith("LM"):
                values[name] = [self.data[name].sentence(target)]
            elif name.startswith("Lexical"):
                values[name] = self.reordering(name, sequence)
        return sum(
            weight * value
            for name, weights in self.weights.items()
            for weight, value in zip(weights, values[name], strict=True)
        )

    def reordering(self, name, sequence):
        rule, scheme, direction, *_ = self.features[name]["type"].split("-")
        classes = dict(zip("MSLR", map(int, CLASSES[scheme]), strict=True))
        values = [0.0] * len(self.weights[name])
        found = orientations([option[:2] for option in sequence], rule == "hier")
        for index, (backward, forward) in enumerate(found):
            charges = [(index, classes[backward])] if direction != "forward" else []
            if direction != "backward" and index > 0:
                shift = len(values) // 2 if direction == "bidirectional" else 0
                charges.append((index - 1, shift + classes[forward]))
            for phrase, column in charges:
                if sequence[phrase][4]:
                    values[column] += self.data[name][sequence[phrase][2:4]][column]
        return values
