import json
import subprocess
import sys

import pytest

import reorderkit
from samples import COMMAND, lines_of, run, write


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    done = subprocess.run(command, input="word", capture_output=True, text=True, check=True)
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


def test_help_imports_nothing_heavy():
    imported = imported_by("train", "--help")
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "scipy", "nltk", "sacrebleu"}


def test_translating_imports_nothing_that_only_other_commands_need(model):
    imported = imported_by("translate", model)
    assert "numba" in imported
    assert not imported & {"scipy.optimize", "nltk", "jinja2", "openpyxl", "pooch", "distributed"}


def test_plugins_as_json():
    listed = json.loads(run("plugins", "--json").stdout)["plugins"]
    assert {"flat", "distortion", "lexicalized_msd"} <= {plugin["name"] for plugin in listed}
    (option,) = json.loads(run("plugins", "flat", "--json").stdout)["options"]
    assert (option["name"], option["default"]) == ("p", "0.95")


def test_standard_output_holds_only_translations(model, corpus):
    lines = [*lines_of(corpus / "test.ja")[:3], "", "zz"]
    done = run("translate", model, input="\n".join(lines))
    assert done.stdout.splitlines() == reorderkit.translate(model, lines)


def test_nbest_format(model):
    done = run("translate", model, "--nbest", 3, "--distinct", input="先生 は 本 を 買った 。\n\n")
    rows = [line.split(" ||| ") for line in done.stdout.splitlines()]
    assert [row[0] for row in rows] == ["0", "0", "0", "1"]
    assert len({row[1] for row in rows}) == 4
    for _, _, features, score in rows:
        values = [float(item) for item in features.split() if not item.endswith("=")]
        assert values @ reorderkit.load(model).weight_vector == pytest.approx(
            float(score), abs=1e-3
        )


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_each_line_is_answered_at_once_and_a_closed_pipe_is_quiet(model, jobs):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        [*COMMAND, "translate", model, "--quiet", "--jobs", jobs], **pipes
    ) as process:
        for word in (b"zz\n", b"yy\n"):
            process.stdin.write(word)
            process.stdin.flush()
            assert process.stdout.readline() == word
        process.stdout.close()
        process.stdin.write(b"xx\n")
        process.stdin.flush()
        assert process.stderr.read() == b""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("train two gone --out m", "gone: no such file"),
        ("train two one --out m", "two has 2, one has 1"),
        ("train one one --out m --alignment links", "links, line 1: the link 0-5 lies outside"),
        ("train one one --out m --system distortion+lexical", "Did you mean 'lexicalized_msd'"),
        ("train one one --out m --lm one", "one, line 1: expected '\\data\\'"),
        ("train one one --out m --lm-order 7", "from 1 to 6"),
        ("train one one --out one/m", "one is a file"),
        ("tune m one one --optimizer mer", "Did you mean 'mert'"),
        ("translate m one", "m does not exist"),
        ("evaluate one .", ". cannot be read"),
        ("plugins flt", "Did you mean 'flat'"),
    ],
)
def test_a_mistake_gives_one_line_and_leaves_nothing(tmp_path, arguments, message):
    for name, lines in {"one": ["a"], "two": ["a", "b"], "links": ["0-5"]}.items():
        write(tmp_path / name, lines)
    done = run(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    (line,) = (line for line in done.stderr.splitlines() if not line.startswith("The first pair"))
    assert message in line
    assert len(list(tmp_path.iterdir())) == 3
