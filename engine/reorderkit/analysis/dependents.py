"""The eight kinds of dependent that typologists describe a language by, found in parse trees.

The relations are those of Universal Dependencies, and of spaCy's English and German pipelines. The
tags are the universal ones or the Penn Treebank's.
"""

from collections.abc import Iterator
from typing import NamedTuple

from reorderkit.corpus.tokenizing.spacing import bare
from reorderkit.corpus.trees.parser import DEMONSTRATIVE
from reorderkit_core import Text, arcs_of
from reorderkit_core.numeric.symbols import spell_symbol

HEADS = {
    "subject": "verb",
    "object": "verb",
    "adposition": "noun",
    "possessor": "noun",
    "adjective": "noun",
    "demonstrative": "noun",
    "numeral": "noun",
    "relative clause": "noun",
}
"""Each kind of dependent, and its head. As in the World Atlas of Language Structures, a subject,
an object or a possessor counts only if it is a noun, because pronouns often stand elsewhere."""

_CLASSES = {
    "noun": "NOUN PROPN NN NNS NNP NNPS NE",
    "verb": "VERB VB VBD VBG VBN VBP VBZ",
    "adposition": "ADP IN",
    "adjective": "ADJ JJ",
    "numeral": "NUM CD",
    "demonstrative": DEMONSTRATIVE,
}
_CLASS_OF_TAG = {tag: name for name, tags in _CLASSES.items() for tag in tags.split()}
_CLASS_OF_WORD = {
    **dict.fromkeys(["this", "that", "these", "those"], "demonstrative"),
    # Many languages have no verb for these, and no adjective or numeral for the rest.
    **dict.fromkeys(["is", "are", "was", "were", "be", "been", "am", "being"], "copula"),
    **dict.fromkeys(["one", "many", "much", "few", "other", "own", "same", "such"], "quantifier"),
}
_GENITIVE_ADPOSITIONS = {"of", "de", "di", "van", "von", "av", "af"}
_RULES = {
    (relation, dependent, head): kind
    for kind, relations, dependent, head in (
        ("subject", "nsubj sb", "noun", "verb"),
        ("object", "obj dobj oa", "noun", "verb"),
        ("adposition", "case", "adposition", "noun"),
        ("possessor", "poss nmod:poss ag", "noun", "noun"),
        ("adjective", "amod nk", "adjective", "noun"),
        ("demonstrative", "det nk", "demonstrative", "noun"),
        ("numeral", "nummod nk", "numeral", "noun"),
        ("relative clause", "relcl acl:relcl rc", "verb", "noun"),
    )
    for relation in relations.split()
}


class Dependency(NamedTuple):
    """Its two positions count through all sentences of the text."""

    kind: str
    dependent: int
    head: int


def dependencies_in(text: Text) -> Iterator[Dependency]:
    assert text.tags is not None
    words = [bare(word).lower() for word in text.spell(text.words.values)]
    classes = [
        _CLASS_OF_WORD.get(word) or _CLASS_OF_TAG.get(spell_symbol(tag), "")
        for word, tag in zip(words, text.tags.tolist(), strict=True)
    ]
    arcs = arcs_of(text)
    starts = text.words.offsets[arcs.sentence]
    head_of = dict(
        zip((starts + arcs.dependent).tolist(), (starts + arcs.head).tolist(), strict=True)
    )
    relations = dict(zip(head_of, arcs.labels(), strict=True))
    adpositions = {head_of[word]: words[word] for word in head_of if relations[word] == "case"}
    for word, head in head_of.items():
        relation, pair = relations[word], (classes[word], classes[head])
        if relation == "nmod" and pair == ("noun", "noun"):
            # In Universal Dependencies, a genitive is a noun with no adposition, or with "of".
            if adpositions.get(word, "of") in _GENITIVE_ADPOSITIONS:
                yield Dependency("possessor", word, head)
        elif relation in ("pobj", "nk") and pair == ("noun", "adposition"):
            # spaCy's English and German make the adposition the head of its noun.
            if words[head] not in _GENITIVE_ADPOSITIONS:
                yield Dependency("adposition", head, word)
            elif head in head_of and classes[head_of[head]] == "noun":
                yield Dependency("possessor", word, head_of[head])
        elif kind := _RULES.get((relation, *pair)):
            yield Dependency(kind, word, head)
