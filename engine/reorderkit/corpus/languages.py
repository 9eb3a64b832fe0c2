"""Languages by any of their codes or names."""

import functools
import re
from typing import cast

_UNOFFICIAL = {"jp": "ja", "cn": "zh"}
_TAG = re.compile(r"[a-z]{2,3}(?:[-_][a-z0-9]{2,8})*")
_LONGEST_NAME = 40


@functools.lru_cache(maxsize=1024)
def known_language(name: str) -> str | None:
    """`zh` for `zh-CN`, `cmn_Hans` or `Chinese`, and None for what names no language."""
    import langcodes

    plain = re.sub(r"\s*\(.*\)$", "", name.strip().lower())
    first = re.split("[-_]", plain)[0]
    if _TAG.fullmatch(plain) and langcodes.tag_is_valid(first := _UNOFFICIAL.get(first, first)):
        found = langcodes.Language.get(first)
    elif code := _code_of_name(plain):
        found = langcodes.Language.get(code)
    else:
        return None
    return cast(str | None, found.prefer_macrolanguage().language)


def language_code(name: str) -> str:
    """A language that no list has keeps its name."""
    return known_language(name) or re.split("[-_]", name.strip().lower())[0]


def script_of(name: str) -> str | None:
    """Its code in ISO 15924: the one that the name gives, or else the language's usual one."""
    import langcodes

    if named := re.search(r"[-_]([A-Za-z]{4})(?:[-_]|$)", name):
        return named[1].title()
    code = known_language(name)
    if variety := re.search(r"(?i)simplified|traditional", name):
        return "Hans" if variety[0].lower() == "simplified" else "Hant"
    region = "".join(re.findall(r"[-_][A-Za-z]{2}$", name))
    return langcodes.Language.get(code + region).maximize().script if code else None


def _code_of_name(name: str) -> str | None:
    """Its name in English, in itself, or in another widely used language."""
    from language_data.names import name_to_code

    if not (2 < len(name) <= _LONGEST_NAME and name.isprintable()):
        return None
    # The library also finds a name at the start of a longer text, which "English is easy" is.
    found, words = name_to_code("language", name, "und"), name.split()
    is_prefix = len(words) > 1 and found == name_to_code("language", " ".join(words[:-1]), "und")
    is_variety = name.endswith(("simplified", "traditional"))
    return None if found is None or (is_prefix and not is_variety) else str(found)
