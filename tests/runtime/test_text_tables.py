from reorderkit.runtime.tables import TextTable


def test_text_is_aligned_by_its_width_on_screen_and_stays_as_it_is(monkeypatch):
    monkeypatch.setenv("COLUMNS", "10")
    monkeypatch.setenv("FORCE_COLOR", "1")
    rows = [["[b]本[/b]", ":cat:", "1.00"], ["a", "b", "22.00"]]
    assert TextTable(["source", "target", "BLEU"], rows).text(2).splitlines() == [
        "source     target   BLEU",
        "------------------------",
        "[b]本[/b]  :cat:    1.00",
        "a          b       22.00",
    ]
