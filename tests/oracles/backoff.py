import math


class BackoffModel:
    """An ARPA file, queried by the back-off recursion."""

    def __init__(self, path):
        self.entries = {}
        for line in path.read_text(encoding="utf-8").splitlines():
            fields = line.split("\t")
            if len(fields) > 1:
                backoff = float(fields[2]) if len(fields) > 2 else 0.0
                self.entries[tuple(fields[1].split())] = float(fields[0]), backoff

    def word(self, context, word):
        if (*context, word) in self.entries:
            return self.entries[(*context, word)][0]
        return self.entries.get(context, (0, 0))[1] + self.word(context[1:], word)

    def sentence(self, words):
        """A natural logarithm."""
        text = ["<s>", *(word if (word,) in self.entries else "<unk>" for word in words), "</s>"]
        scores = (self.word(tuple(text[max(0, i - 6) : i]), text[i]) for i in range(1, len(text)))
        return sum(scores) * math.log(10)
