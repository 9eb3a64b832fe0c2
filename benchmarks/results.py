"""Write every table of docs/results.md from the stored results, after measuring again if asked.

    python benchmarks/results.py
    python benchmarks/results.py --rerun CORPORA --moses MOSES       # all: many hours
    python benchmarks/results.py --rerun CORPORA xiong he:zh         # a study, or on one corpus

CORPORA is the folder that holds the corpus folders. A rerun that is stopped goes on from its last
finished step.
"""

import argparse
from pathlib import Path

import moses_systems
import reorderkit
from measuring import add_moses, has_moses
from reorderkit.runtime import progress
from result_tables import PAGE, with_tables
from stored_results import figures_of, store_figures, store_results
from studies import FOUR, STUDIES

MOSES = {f"moses-{name.split()[-1].lower()}": name for name in moses_systems.SYSTEMS}
CORPORA = {
    **{name: study.corpora for name, study in STUDIES.items()},
    **dict.fromkeys(MOSES, FOUR),
}


def measure(name, corpus, arguments):
    folder, work = arguments.rerun / corpus.folder, arguments.work
    if study := STUDIES.get(name):
        results = reorderkit.ablate(
            folder,
            *corpus.languages,
            work / corpus.name,
            systems=study.systems,
            oracle=study.oracle,
            precision=study.precision,
            distortion_limit=corpus.distortion_limit,
            jobs=arguments.jobs,
        )
        store_results(name, corpus.name, results, by_sentence=study.precision is None)
    else:
        moses_folder = work / f"{name}-{corpus.name}"
        bleu = moses_systems.test_bleu(arguments.moses, MOSES[name], corpus, folder, moses_folder)
        figures = figures_of("moses", corpus.name) or {}
        store_figures("moses", corpus.name, figures | {MOSES[name]: round(bleu, 2)})


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("only", nargs="*", metavar="STUDY[:CORPUS]", help=", ".join(CORPORA))
    parser.add_argument("--rerun", metavar="CORPORA", type=lambda path: Path(path).resolve())
    parser.add_argument("--work", type=lambda path: Path(path).resolve(), default="runs/results")
    parser.add_argument("--jobs", type=int)
    add_moses(parser)
    arguments = parser.parse_args()
    every = {
        f"{name}:{corpus.name}": (name, corpus) for name in CORPORA for corpus in CORPORA[name]
    }
    if unknown := {*arguments.only} - {*CORPORA, *every}:
        parser.error(f"there is no {' or '.join(sorted(unknown))}. Choose from: {' '.join(every)}")
    if arguments.only and not arguments.rerun:
        parser.error("to measure a study again, give --rerun CORPORA")
    wanted = [
        job
        for one in arguments.only or CORPORA
        for key, job in every.items()
        if one in (key, job[0])
    ] * bool(arguments.rerun)
    if any(name in MOSES for name, _ in wanted) and not has_moses(arguments.moses, "moses2"):
        wanted = [job for job in wanted if job[0] not in MOSES]
    with progress.show_progress(False):
        for name, corpus in wanted:
            progress.log.info(f"Measuring {name}:{corpus.name}.")
            measure(name, corpus, arguments)
    PAGE.write_text(with_tables(PAGE.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main()
