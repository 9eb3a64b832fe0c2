"""Tables 4 and 5 of Zens and Ney (2006): error in percent, by side, window and layer."""

import itertools

import reorderkit
from measuring import corpus_parser

ROWS = list(itertools.product(("target", "source", "both"), ("0", "0,1", "-1,0,1")))
LAYERS = ("word", "class", "word,class")


def main():
    parser = corpus_parser(__doc__)
    parser.add_argument("--classes", type=int, default=2)
    arguments = parser.parse_args()
    default = f"zens_ney:classes={arguments.classes}"
    systems = [
        f"{default},side={side},window={window},layers={layers}"
        for side, window in ROWS
        for layers in LAYERS
    ]
    systems.append(f"{default},pairs=true")
    found = reorderkit.classify(arguments.corpus, arguments.source, arguments.target, systems)
    print(f"majority class: {found[0].baseline_error:.1f}\nside    window  {' / '.join(LAYERS)}")
    for number, (side, window) in enumerate(ROWS):
        errors = (f"{one.error:.1f}" for one in found[3 * number : 3 * number + 3])
        print(f"{side:7} {window:7} {' / '.join(errors)}")
    print(f"with pairs=true: {found[-1].error:.1f}")


if __name__ == "__main__":
    main()
