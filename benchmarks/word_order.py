"""The profile of word order against the World Atlas of Language Structures.

The folder has text.eng and a text.CODE for each other language, line by line, and wals.tsv with the
columns code, dependent and place. Only the English is parsed.
"""

import csv
import itertools

import reorderkit
from corpora import Task


def against_the_atlas(task: Task) -> dict:
    with (task.folder / "wals.tsv").open(encoding="utf-8") as file:
        facts = list(csv.DictReader(file, delimiter="\t"))
    wrong = []
    for code, of_language in itertools.groupby(facts, lambda fact: fact["code"]):
        texts = (task.folder / f"text.{language}" for language in ("eng", code))
        profile = reorderkit.stats(*texts, parser="en_core_web_sm").word_order
        before = {order.dependent: order.target_before for order in profile}
        for fact in of_language:
            share = before[fact["dependent"]]
            if share is None or (share > 0.5) != (fact["place"] == "before"):
                wrong.append({"language": code, "dependent": fact["dependent"], "before": share})
    languages = {fact["code"] for fact in facts}
    return {"languages": len(languages), "facts": len(facts), "wrong": wrong}
