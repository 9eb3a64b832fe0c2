"""Names, sweeps, leave-one-out and `--add`, as functions of plans. Nothing here trains a model."""

import json
import shlex

import pytest

from reorderkit.experiment.naming import short_names
from reorderkit.experiment.plan import (
    Plan,
    SystemConfig,
    added_to,
    folder_name,
    leaving_one_out,
    named,
    swept,
)
from reorderkit.experiment.signature import ablate_command, train_command
from reorderkit_core import ReorderkitError

MSD = "distortion+lexicalized_msd"


def plan(*rows, **flags):
    return Plan(
        [SystemConfig.of(row) if isinstance(row, str) else row for row in rows], flags, ["c"]
    )


def rows(of):
    return list(map(str, of.systems))


@pytest.mark.parametrize(
    ("specs", "names"),
    [
        (
            [MSD, f"{MSD}+osm", "lexicalized_msd", f"{MSD}@beam=50", "mebtg", f"{MSD}:smoothing=2"],
            [MSD, "+osm", "−distortion", "beam=50", "mebtg", "smoothing=2"],
        ),
        (["flat:p=0.1", "flat:p=0.9"], ["p=0.1", "p=0.9"]),
        (
            [f"{spec}@train-size={size}" for spec in ("distortion", MSD) for size in (5, 9)],
            ["distortion train-size=5", "train-size=9"]
            + [f"+lexicalized_msd train-size={size}" for size in (5, 9)],
        ),
        (["a:x=1,2,y=3+b@beam=5", "b", "a+b@beam=5"], [None, "−a −beam", "−x −y"]),
        (["a+b", "a:x=1+b", "a+b:x=1", "a+b"], ["a+b", "a:x=1+b", "a+b:x=1", "a+b"]),
    ],
)
def test_a_row_is_shown_by_how_it_differs(specs, names):
    wanted = [name or spec for name, spec in zip(names, specs, strict=True)]
    assert short_names(specs, ["stack"] * len(specs)) == wanted


def test_braces_give_a_row_for_each_combination():
    assert rows(swept(plan("a:x={1,2}@beam={5, 6}", "n=a:x={1,2}", "a:x={y}"))) == [
        *(f"a:x={x}@beam={beam}" for x in (1, 2) for beam in (5, 6)),
        *("n 1=a:x=1", "n 2=a:x=2", "a:x={y}"),
    ]


def test_leaving_one_out_keeps_the_search_and_the_settings():
    found = named(leaving_one_out(plan("distortion+mebtg+flat:p=0.9@beam=5"))).systems
    assert [(row.name, row.spec) for row in found[1:]] == [
        ("−distortion", "chart/mebtg+flat:p=0.9@beam=5"),
        ("−mebtg", "chart/distortion+flat:p=0.9@beam=5"),
        ("−flat", "chart/distortion+mebtg@beam=5"),
    ]
    assert rows(leaving_one_out(plan("flat"))) == ["full=flat", "none"]


def test_adding_keeps_the_rows_and_the_flags():
    earlier = plan(
        "base=monotone", "flat", metric="chrf", precision=0.5, beam=7, distortion_limit=4
    )
    added = added_to(earlier, plan(MSD, "still=monotone", "flat", beam=7, lm_order=4, runs=1))
    assert rows(added) == ["still=monotone", "flat", MSD]
    assert earlier.flags.items() <= added.flags.items()
    assert added_to(earlier, plan(metric="bleu")).comparison.metric == "bleu"


@pytest.mark.parametrize(
    "flag", [{"beam": 100}, {"seed": 1}, {"distortion_limit": 6}, {"folds": 2}, {"lm_order": 3}]
)
def test_a_flag_that_would_change_the_earlier_rows_is_refused(flag):
    with pytest.raises(ReorderkitError, match=f"differs in --{next(iter(flag)).replace('_', '-')}"):
        added_to(plan("flat", distortion_limit=4), plan("none", **flag))


def test_outside_rows_come_last_and_every_row_has_a_folder():
    found = named(plan(SystemConfig.named("moses", "", "out.txt"), "stack/flat:p=0.9", "b=none"))
    assert [(row.name, row.folder) for row in found.systems] == [
        ("stack/flat:p=0.9", "flat.p=0.9"),
        ("b", "b"),
        ("moses", "moses"),
    ]
    assert named(found) == found == Plan.of(json.loads(json.dumps(found.stored())))


@pytest.mark.parametrize("name", ["../x", "..x", "x.", "a/b", "x" * 200])
def test_a_name_stays_within_the_folder(tmp_path, name):
    folder = tmp_path / folder_name(name)
    assert folder.resolve().parent == tmp_path
    assert len(folder.name) <= 64
    assert folder.name.strip(".") == folder.name == folder_name(folder.name)


def test_the_commands_of_a_plan_have_its_flags():
    given = plan("a=flat", "none", tokenize=False, lm_text=["x y", "z"], folds=2, preorder=True)
    flags = "--no-tokenize", "--lm-text", "x y", "--lm-text", "z"
    assert shlex.split(ablate_command(given, "DIR")) == [
        *("reorderkit", "ablate", "c", *flags, "--folds", "2", "--preorder"),
        *("--system", "a=flat", "--system", "none", "--seed", "0", "--out", "DIR"),
    ]
    assert shlex.split(train_command(given, "flat")) == [
        *("reorderkit", "train", "c", *flags, "--preorder"),
        *("--system", "flat", "--tune", "--out", "MODEL"),
    ]
