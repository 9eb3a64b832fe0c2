"""Training from a given alignment beside Moses: the tables and a 4-gram model, on all cores."""

import tempfile
from pathlib import Path

from measuring import (
    REORDERKIT,
    UNTUNED_FLAGS,
    add_moses,
    corpus_parser,
    has_moses,
    run,
    training_files,
)
from moses_systems import SYSTEMS, train


def main():
    parser = corpus_parser(__doc__)
    add_moses(parser)
    parser.add_argument("--rules", action="store_true", help="Chiang's rules, not phrases and MSD")
    arguments = parser.parse_args()
    compare = has_moses(arguments.moses, "lmplz")
    source, target, links = training_files(arguments)
    with tempfile.TemporaryDirectory() as folder:
        command = [*REORDERKIT, "train", source, target, *UNTUNED_FLAGS, "--alignment", links]
        command += [*["--system=hpb_ext:glue=serial"] * arguments.rules, "--out"]
        run(*command, Path(folder, "warm-up"))
        ours = run(*command, Path(folder, "model"))
        print(f"reorderkit {ours.seconds:6.1f} s  peak {ours.megabytes:.0f} MB")
        if compare:
            options = SYSTEMS["Hiero" if arguments.rules else "word-based MSD"].split()
            prefix, languages = arguments.corpus / "train", (arguments.source, arguments.target)
            seconds = train(arguments.moses, prefix, languages, options, Path(folder, "moses"))
            print(f"Moses      {seconds:6.1f} s  {seconds / ours.seconds:.1f} x our time")


if __name__ == "__main__":
    main()
