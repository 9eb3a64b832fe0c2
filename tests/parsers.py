"""A tiny spaCy pipeline that has learned the demo's Japanese."""

import conllu
import spacy
from spacy.tokens import Doc
from spacy.training import Example

SMALL = {
    "model": {
        "hidden_width": 32,
        "tok2vec": {"width": 32, "depth": 2, "embed_size": 200, "subword_features": False},
    }
}


def train_parser(trees, folder):
    spacy.util.fix_random_seed(0)
    pipeline = spacy.blank("xx")
    pipeline.add_pipe("tagger", config={"model": {"tok2vec": SMALL["model"]["tok2vec"]}})
    pipeline.add_pipe("parser", config=SMALL | {"min_action_freq": 1})
    examples = []
    for sentence in conllu.parse(trees.read_text("utf-8"))[:200]:
        known = {
            "heads": [(word["head"] or word["id"]) - 1 for word in sentence],
            "deps": [word["deprel"] if word["head"] else "ROOT" for word in sentence],
            "tags": [word["upos"] for word in sentence],
        }
        words = Doc(pipeline.vocab, words=[word["form"] for word in sentence])
        examples.append(Example.from_dict(words, known))
    optimizer = pipeline.initialize(lambda: examples)
    optimizer.learn_rate = 0.01
    for batch in spacy.util.minibatch(examples * 4, 16):
        pipeline.update(batch, sgd=optimizer)
    pipeline.to_disk(folder)
    return folder
