"""For raw text: the outputs as a user would get them, and their scores as others report them."""

from pathlib import Path

import attrs

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import read_lines
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.evaluation.standard import metric_for, ter_signature, usual_tokenizer
from reorderkit.experiment.results import Results
from reorderkit.runtime import files

_FOLDER = "held-out"


def with_detokenized(results: Results, how: Preprocessing, test: HeldOut) -> Results:
    references = [list(map(how.target.detokenized, reference)) for reference in test.references]
    tokenizer = usual_tokenizer(references[0])
    metric, systems = metric_for(tokenizer, len(references)), []
    for number, lines in enumerate(references):
        name = "test.detokenized.target" + f".{number}" * (number > 0)
        files.write_lines(results.folder / _FOLDER / name, lines)
    for system in results.systems:
        lines = list(map(how.target.detokenized, read_lines(results.folder / system.output)))
        path = Path(system.output).with_name("output.detokenized.txt")
        files.write_lines(results.folder / path, lines)
        score = metric.corpus_score(lines, references).score
        systems.append(
            attrs.evolve(system, detokenized_bleu=score, detokenized_output=path.as_posix())
        )
    signature = attrs.evolve(
        results.signature,
        detokenized_bleu=str(metric.get_signature()),
        ter=ter_signature(len(references), tokenizer),
    )
    return attrs.evolve(results, systems=systems, signature=signature)
