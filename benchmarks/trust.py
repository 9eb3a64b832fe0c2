"""How far a comparison can be trusted. Each part prints its figures, and resumes in --out.

little  tuning on 100 and on 300 sentences of dev, against all of it
search  the lines of test whose score a beam of 1,000 improves, with the starting weights
"""

import statistics
import time
from pathlib import Path

import sacrebleu

import reorderkit
from measuring import corpus_parser, training_files
from reorderkit import defaults
from reorderkit.corpus.lines import read_lines
from reorderkit.model.folder import save_tuned_copy
from reorderkit.runtime import files
from reorderkit.search.decoder import Decoder
from reorderkit.settings.search import SearchSettings


def ablate(arguments, systems):
    sides = arguments.corpus, arguments.source, arguments.target
    options = {"systems": systems, "oracle": False, **settings(arguments)}
    results = reorderkit.ablate(*sides, arguments.out, **options)
    for row in results.systems:
        worst = min(row.tuning[1:] or row.tuning) - row.tuning[0]
        print(
            f"{row.system:58} dev {row.dev_bleu:.2f}  test {row.bleu:.2f}  "
            f"noise {row.tuning_noise:.2f}  search errors {row.search_errors:3.0f}%  "
            f"{len(row.tuning) - 1} rounds, the worst {worst:+z.2f} from the start"
        )
    return results


def settings(arguments):
    return {"distortion_limit": arguments.distortion_limit, "jobs": arguments.jobs}


def held_out(arguments, part):
    sides = arguments.source, arguments.target
    return [read_lines(arguments.corpus / f"{part}.{side}") for side in sides]


def little(arguments):
    results = ablate(arguments, arguments.system or [defaults.SYSTEM])
    untuned = (arguments.out / results.systems[0].model).parents[1] / "trained/model"
    dev, (test, wanted) = held_out(arguments, "dev"), held_out(arguments, "test")

    def bleu(model):
        output = reorderkit.translate(model, test, jobs=arguments.jobs)
        return sacrebleu.corpus_bleu(output, [wanted], tokenize="none", force=True).score

    print(f"starting weights: {bleu(untuned):.2f}")
    for size in (100, 300):
        scores = []
        for start in range(0, len(dev[0]) - size + 1, size)[:5]:
            with files.draft_folder(arguments.out / "little") as folder:
                for name, lines in zip("fe", dev, strict=True):
                    files.write_lines(folder / name, lines[start : start + size])
                save_tuned_copy(reorderkit.load(untuned), untuned, folder / "model")
                reorderkit.tune(folder / "model", folder / "f", folder / "e", jobs=arguments.jobs)
                scores.append(bleu(folder / "model"))
        loss = results.systems[0].bleu - statistics.fmean(scores)
        print(f"{size} sentences:", *(f"{n:.2f}" for n in scores), f" mean loss {loss:.2f}")


def search(arguments):
    lines = held_out(arguments, "test")[0][: arguments.lines]
    source, target, links = training_files(arguments)
    for system in arguments.system:
        options = settings(arguments) | {"system": system, "alignment": links, "tune": False}
        with files.draft_folder(arguments.out / "search") as folder:
            model = reorderkit.train(source, target, folder / "model", **options)
            found, seconds = [], []
            for changes in ({}, {"beam": 1000, "threshold": SearchSettings().threshold}):
                decoder = Decoder(model, model.settings.changed(**changes))
                decoder.decode(lines[0].split()[0])
                started = time.process_time()
                found.append([decoder.decode(line).scores[0] for line in lines])
                seconds.append(time.process_time() - started)
        gains = [wide - usual for usual, wide in zip(*found, strict=True)]
        print(
            f"{system:28} improved {100 * sum(n > 1e-4 for n in gains) / len(lines):4.1f}% of "
            f"{len(lines)} lines, by a mean of {statistics.fmean(gains):.3f} over all; "
            f"{1000 * seconds[0] / len(lines):.0f} ms a line, and {seconds[1] / seconds[0]:.0f} "
            "times that with the wide beam"
        )


def main():
    parts = {part.__name__: part for part in (little, search)}
    parser = corpus_parser(__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--out", type=Path, required=True, help="an experiment folder")
    parser.add_argument("--system", action="append", help="repeatable for search")
    parser.add_argument("--lines", type=int, default=150, help="for search")
    parser.add_argument("--distortion-limit", type=int, default=SearchSettings().distortion_limit)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    if arguments.part == "search" and not arguments.system:
        parser.error("search needs --system")
    with reorderkit.show_progress():
        parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
