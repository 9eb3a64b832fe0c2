"""Aligns in one direction, as a program: thot holds the GIL, so each direction gets a process.

Arguments: an .npz file of the two sides, an .npy file for the result, the seed, and the sweeps of
the three stages. The result gives each target word its source position plus 1, or 0 for none.
A line is printed after each sweep.
"""

import sys

import numpy as np
from thot.alignment import EflomalAlignmentModel

# The alignment is read off a few more sweeps. thot's default, as many again as in training,
# doubles the time.
FINAL_SWEEPS = 8


def main(sides_file: str, result_file: str, seed: int, *sweeps: int) -> None:
    sides = np.load(sides_file)
    source = np.split(sides["source"], sides["source_offsets"][1:-1])
    target = np.split(sides["target"], sides["target_offsets"][1:-1])
    model = EflomalAlignmentModel()
    model.seed = seed
    model.deterministic = True
    model.emit_training_alignments = True
    model.set_iterations(*sweeps)
    model.set_decode_params(1, FINAL_SWEEPS, 0)
    for source_words, target_words in zip(source, target, strict=True):
        # Numbers for words, so that none is taken for one of thot's reserved tokens.
        model.add_sentence_pair(
            source_words.astype(str).tolist(), target_words.astype(str).tolist()
        )
    model.start_training()
    for _ in range(model.scheduled_iterations):
        model.train()
        print(flush=True)
    model.end_training()
    positions = []
    for number, words in enumerate(target):
        found = list(model.get_training_alignment(number)[1].to_list())
        positions += found + [0] * (len(words) - len(found))
    np.save(result_file, np.array(positions, np.int32))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], *map(int, sys.argv[3:]))
