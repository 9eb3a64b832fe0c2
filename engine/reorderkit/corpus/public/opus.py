"""Any corpus of OPUS (Tiedemann 2012), found through its API: `opus:Tatoeba:ar-en`."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

from reorderkit.corpus.public.catalogue import PublicCorpus
from reorderkit.corpus.public.fetching import fetch
from reorderkit.systems.suggestions import suggestion
from reorderkit_core import ReorderkitError

API = "https://opus.nlpl.eu/opusapi/"
FORM = "opus:CORPUS[/VERSION]:SOURCE-TARGET"
_NAME = re.compile(r"opus:(\w[\w.-]*)(?:/(\w[\w.-]*))?:(\w+)-(\w+)", re.ASCII | re.I)


def folder_for(name: str) -> str:
    corpus, _, source, target = _parts(name)
    return f"{corpus}-{source}-{target}"


def opus_corpus(name: str) -> PublicCorpus:
    """Its file is the zip archive of two plain texts. OPUS publishes no checksums."""
    corpus, version, source, target = _parts(name)
    first, second = sorted((source, target))
    query = {
        "source": first,
        "target": second,
        "preprocessing": "moses",
        "version": version or "latest",
    }
    found = [entry for entry in _ask(query | {"corpus": corpus}) if entry["corpus"] == corpus]
    if not found:
        others = sorted({entry["corpus"] for entry in _ask(query)})
        remedy = suggestion(corpus, others) if others else "Check the codes at opus.nlpl.eu."
        raise ReorderkitError(
            f"OPUS has no {corpus} {query['version']} for {source}-{target}. {remedy}"
        )
    entry, address = found[0], urlsplit(found[0]["url"])
    origin, _, file = address.path.strip("/").rpartition("/")
    if not re.fullmatch(r"\w[\w.-]*\.zip", file):
        raise ReorderkitError(f"OPUS names the file '{file}', which is no zip archive.")
    return PublicCorpus(
        name=name,
        pairs=_number(entry.get("alignment_pairs")),
        megabytes=_number(entry.get("size")) / 1000,
        licence="see LICENSE in the archive",
        credit=f"the makers of {corpus} {entry.get('version')}, through OPUS (Tiedemann 2012)",
        host=f"https://{address.netloc}",
        origin=origin,
        files={file: ""},
        flags=f"--source-language {source} --target-language {target} --tokenize",
    )


def _parts(name: str) -> tuple[str, ...]:
    if not (match := _NAME.fullmatch(name)):
        raise ReorderkitError(f"'{name}' does not have the form {FORM}, as in opus:Tatoeba:ar-en.")
    return match.groups()


def _ask(query: dict[str, str]) -> list[dict[str, Any]]:
    """Those of the pair. The API also lists each language's own text."""
    with tempfile.TemporaryDirectory() as folder:
        fetch(f"{API}?{urlencode(query)}", None, answer := Path(folder, "answer"))
        try:
            found = json.loads(answer.read_bytes())["corpora"]
            named = (entry for entry in found if isinstance(entry["corpus"], str))
            return [
                entry for entry in named if "/moses/" in entry["url"] and entry.get("target", True)
            ]
        except (ValueError, LookupError, TypeError) as error:
            raise ReorderkitError(f"{API} gave no list of corpora. Try again later.") from error


def _number(value: object) -> int:
    return int(str(value)) if str(value).isdigit() else 0
