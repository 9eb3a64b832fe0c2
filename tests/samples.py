"""Small random corpora, and shorthands for using them."""

import contextlib
import http.server
import multiprocessing
import os
import random
import subprocess
import sys
import tarfile
import tempfile
import threading
from pathlib import Path

import reorderkit
from reorderkit.cli import main
from reorderkit.corpus.links import parse_links
from reorderkit.corpus.parallel_text import encode
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.settings.training import PhraseLimits
from reorderkit.training.reordering.batches import CorpusBatch

ROOT = Path(__file__).resolve().parents[1]
NO_PRUNING = {"beam": 10**6, "threshold": 0, "table_limit": 0}


def random_pairs(seed, count, longest=6, words=4):
    """(source, target, links): mostly diagonal, with swaps, unaligned words and double links."""
    rng = random.Random(seed)
    pairs = []
    for _ in range(count):
        n = rng.randint(1, longest)
        m = max(1, n + rng.randint(-1, 1))
        order = sorted(range(n), key=lambda i: i + rng.uniform(-2, 2))
        links = {(i, min(j, m - 1)) for j, i in enumerate(order) if rng.random() < 0.8}
        if rng.random() < 0.3:
            links.add((rng.randrange(n), rng.randrange(m)))
        source = [f"f{rng.randrange(words)}" for _ in range(n)]
        target = [f"e{rng.randrange(words)}" for _ in range(m)]
        pairs.append((source, target, sorted(links)))
    return pairs


def random_trees(path, sentences):
    """Write a dependency tree for each sentence."""
    rng, lines = random.Random(str(sentences)), []
    for words in sentences:
        order = rng.sample(range(1, len(words) + 1), len(words))
        heads = {word: rng.choice(order[:rank] or [0]) for rank, word in enumerate(order)}
        for n, word in enumerate(words, 1):
            tag, relation = rng.choice("NVA"), rng.choice("so")
            lines.append(f"{n}\t{word}\t_\t{tag}\t_\t_\t{heads[n]}\t{relation}\t_\t_")
        lines.append("")
    return write(path, lines)


def shaken(model, rng):
    """Some weights turn negative, which must not upset any bound that a search prunes by."""
    return model.with_weights([w * rng.uniform(-0.5, 2) for w in model.weights.values()])


def columns(pairs):
    return (
        [" ".join(source) for source, _, _ in pairs],
        [" ".join(target) for _, target, _ in pairs],
        [" ".join(f"{i}-{j}" for i, j in links) for _, _, links in pairs],
    )


def batch_of(pairs, search="stack", length=7):
    source, target, links = columns(pairs)
    links = parse_links(links, "links")
    return CorpusBatch(encode(source), encode(target), links, search, PhraseLimits(length))


def write(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return path


def lines_of(path):
    return path.read_text(encoding="utf-8").splitlines()


def train_on(pairs, folder, **options):
    folder.mkdir(exist_ok=True)
    names = ("train.f", "train.e", "train.align")
    f, e, links = map(write, (folder / name for name in names), columns(pairs))
    return reorderkit.train(f, e, folder / "model", alignment=links, **{"tune": False} | options)


def best_of(model, lines, k=1, jobs=2):
    return list(Decoder(model).decode_all(lines, lambda _, best: best, Workspace(jobs), k=k))


@contextlib.contextmanager
def serving(files, missing=0, times=99):
    """The address of a server on loopback. So many `times`, it leaves out the last bytes."""
    cuts = iter([missing] * times)

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            body = files.get(self.path, b"")
            self.send_response(200 if body else 404)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) - next(cuts, 0)])

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def rows(blocks):
    return [tuple(row) for row in blocks.matrix().tolist()]


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


COMMAND = [sys.executable, "-m", "reorderkit"]
PRELOADED = [
    *("reorderkit.cli", "reorderkit.api.ablate", "reorderkit.api.translate", "scipy.optimize"),
    *("reorderkit.search.stack.search", "numba.np.arraymath", "numba.cpython.unicode"),
]


def run(*arguments, input="", cwd=None, **options):
    """The command line, in a process of its own.

    Importing takes longer than most commands do. So if no further `options` for `subprocess` are
    given, the process is forked from a server that has imported the engine, and done nothing else.
    """
    arguments, cwd = list(map(str, arguments)), cwd or Path.cwd()
    if options or sys.platform != "linux":
        options |= {"input": input, "cwd": cwd, "encoding": "utf-8", "timeout": 600}
        return subprocess.run([*COMMAND, *arguments], capture_output=True, **options)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(PRELOADED)
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("in", "out", "err")]
        for path, text in zip(streams, (input, "", ""), strict=True):
            path.write_text(text, "utf-8")
        process = context.Process(target=_command, args=(arguments, cwd, {**os.environ}, streams))
        process.start()
        process.join(600)
        process.kill()
        printed = (path.read_text("utf-8") for path in streams[1:])
        return subprocess.CompletedProcess(arguments, process.exitcode, *printed)


def _command(arguments, cwd, environment, streams):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in enumerate(streams):
        os.dup2(os.open(path, os.O_RDWR), number)
    sys.stdin, sys.argv = open(0, encoding="utf-8"), ["reorderkit", *arguments]  # noqa: SIM115
    main()


def unpack_stored(version, folder):
    """The experiment that was stored in that format."""
    with tarfile.open(ROOT / f"tests/stored/format-{version}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder / f"format-{version}"
