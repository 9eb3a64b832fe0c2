"""The default `ablate`, from the text of a corpus to the report, beside another release.

The corpus' own alignment is left aside. A first run on a few lines compiles the kernels.
"""

import json
import tempfile
from pathlib import Path

from measuring import add_release, corpus_parser, pythons, run
from reorderkit.corpus.lines import read_lines
from reorderkit.runtime.files import write_lines


def ablate(python, arguments, lines=None):
    """Its run and its rows, on so many lines of each file."""
    sides = arguments.source, arguments.target
    with tempfile.TemporaryDirectory() as folder:
        for name in (f"{part}.{side}" for part in ("train", "dev", "test") for side in sides):
            write_lines(Path(folder, name), read_lines(arguments.corpus / name)[:lines])
        flags = "--source", sides[0], "--target", sides[1], "--out", Path(folder, "out")
        flags += tuple(f"--system={spec}" for spec in arguments.system or ())
        done = run(python, "-m", "reorderkit", "ablate", folder, *flags)
        return done, json.loads(Path(folder, "out/results.json").read_text())["systems"]


def main():
    parser = corpus_parser(__doc__)
    add_release(parser)
    parser.add_argument(
        "--system", action="append", help="repeatable: in place of the default list"
    )
    arguments, seconds = parser.parse_args(), []
    for python in pythons(arguments):
        ablate(python, arguments, 10)
        done, rows = ablate(python, arguments)
        print(f"{python}: {done.seconds:.0f} s, {done.megabytes:.0f} MB")
        print(
            *(
                f"  dev {row['dev_bleu']:.2f}  test {row['bleu']:.2f}  {row['system']}"
                for row in rows
            ),
            sep="\n",
            flush=True,
        )
        seconds.append(done.seconds)
    if arguments.release:
        print(f"{seconds[1] / seconds[0]:.2f} x as fast as the other release")


if __name__ == "__main__":
    main()
