import csv
import io
import json
import shlex
import shutil

import numpy as np
import pytest

import reorderkit
from experiments import Noted, outcome
from reorderkit.report.paper import escaped
from reorderkit.runtime.tables import TextTable
from samples import lines_of, run, write

HOSTILE = "<script>document.title='run'</script><img/src=http://127.0.0.1:1/x>"
ARABIC = "ابتثجحخدذرزسشصضطظعغفقكلمنهوي"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


def opened(browser, path, width):
    page, requests = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    assert requests == [path.as_uri()]
    assert page.locator("script, img, link[href]:not([href^=data])").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert HOSTILE in page.inner_text("body")
    return page


def test_pages_with_japanese_arabic_and_hostile_text(browser, corpus, tmp_path):
    to_arabic = str.maketrans("abcdefghijklmnopqrstuvwxyz", ARABIC[:26])
    for part in ("train", "dev", "test"):
        write(
            tmp_path / f"{part}.ja",
            [f"{line} {HOSTILE}" for line in lines_of(corpus / f"{part}.ja")],
        )
        write(
            tmp_path / f"{part}.ar",
            [line.translate(to_arabic) for line in lines_of(corpus / f"{part}.en")],
        )
    reorderkit.register(Noted)
    systems = ["monotone", "noted:note=<i>=cmd()", "mebtg"]
    results = reorderkit.ablate(
        tmp_path, "ja", "ar", tmp_path / "out", systems=systems, rounds=1, runs=2
    )
    sentence = lines_of(tmp_path / "test.ja")[0]
    found = reorderkit.explain(
        tmp_path / "out" / results.systems[2].model, sentence, tmp_path / "x.html"
    )
    for width in (1200, 360):
        page = opened(browser, tmp_path / "out/report.html", width)
        assert [
            page.inner_text(f"#{p}") for p in ("verdict", "diagnosis")
        ] == results.verdict.splitlines()
        rows = page.locator("table.figures").first.inner_text()
        assert all(one.name in rows and f"{one.bleu:.2f}" in rows for one in results.systems)
        points = [one.bounding_box()["x"] for one in page.locator("#scores .point").all()]
        scores = [one.bleu for one in (*results.systems, results.ceiling)]
        assert np.argsort(points).tolist() == np.argsort(scores).tolist()
        assert page.inner_text("#ceiling") == str(results.ceiling)
        assert results[results.recommended.system].name in page.inner_text("#recommended")
        (cell,) = [one for one in results.comparisons if one.against == systems[1]]
        last_row = page.locator("#pairs tr").last.locator("td").all_inner_texts()
        assert f"{cell.gain:+z.2f}" in last_row[1]
        assert f"p {cell.p_value:.3f}" in last_row[1]
        assert not page.locator("#smallest").count()  # Thirty sentences are too few for it.
        directions = page.locator("dd > bdi").evaluate_all(
            "all => all.map(e => getComputedStyle(e).direction)"
        )
        assert directions[:2] == ["ltr", "rtl"]
        page = opened(browser, tmp_path / "x.html", width)
        assert page.locator("td.link").count() == sum(len(step.links) for step in found.steps)


def test_the_signature_makes_the_run_again(corpus, tmp_path):
    sides = corpus / "train.ja", corpus / "train.en"
    settings = {"lm_order": 3, "beam": 20, "rounds": 1, "runs": 2, "seed": 5, "drop_unknown": True}
    settings["optimizer"] = "mira"
    results = reorderkit.ablate(
        sides, None, None, tmp_path / "one", systems="flat:p=0.9@table-limit=5", **settings
    )
    assert run(*shlex.split(results.signature.command)[1:], cwd=tmp_path).returncode == 0
    assert outcome(tmp_path / "DIR") == outcome(tmp_path / "one")
    (row,) = csv.DictReader(io.StringIO((tmp_path / "one/results.csv").read_text()))
    runs = json.loads((tmp_path / "one/results.json").read_text())["systems"][0]["runs"]
    assert float(row["mean of 2 runs"]) == pytest.approx(np.mean(runs), abs=0.005)


def test_a_system_against_itself_is_not_significant(testable_corpus, tmp_path):
    results = reorderkit.ablate(
        testable_corpus, "ja", "en", tmp_path, systems=["none", "none"], rounds=0
    )
    assert results.systems[1].p_value == 1
    assert results.verdict.startswith("No system scores above the baseline")


def test_text_stays_text_in_every_format():
    table = TextTable(["system", "95%"], [["=cmd()|<b>_&\\input{x}", "1"]])
    assert list(csv.reader(io.StringIO(table.csv())))[1] == ["'=cmd()|<b>_&\\input{x}", "1"]
    assert r"| =cmd()\|\<b\>\_\&\\input{x} | 1 |" in table.markdown()
    assert escaped(table.rows[0][0]) == (
        r"=cmd()\textbar{}\textless{}b\textgreater{}\_\&\textbackslash{}input\{x\}"
    )
    assert TextTable(["a", "b"], [["-1.5", "-1+2"]]).csv() == "a,b\n-1.5,'-1+2\n"
