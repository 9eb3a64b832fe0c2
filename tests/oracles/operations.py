"""Operations as Durrani, Schmid and Fraser describe them, with a list of the open gaps."""


def units(source, target, links, origin=0):
    """(source position or None, operation), without the moves."""

    def unlinked(i):
        while i < len(source) and all(i != linked for linked, _ in links):
            yield origin + i, f"only({source[i]})"
            i += 1

    found, done = list(unlinked(0)), set()
    for j, word in enumerate(target):
        cept = {link for link in links if link[1] == j}
        for _ in links:
            cept |= {(a, b) for a, b in links for c, d in cept if a == c or b == d}
        if not cept:
            found.append((None, f"insert({word})"))
        elif j not in done:
            sources, other = (sorted(set(side)) for side in zip(*cept, strict=True))
            done.update(other)
            sides = "_".join(source[i] for i in sources), "_".join(target[i] for i in other)
            name = "generate({},{})".format(*sides)
            for i in sources:
                found += [(origin + i, name if i == sources[0] else "continue"), *unlinked(i + 1)]
    return found


def operations(all_units):
    story, gaps, done, cursor = [], [], set(), 0
    for word, name in all_units:
        end = max(done, default=-1) + 1
        if word is not None and word != cursor:
            if cursor not in done and (cursor < end or cursor < word):
                story.append("gap")
                gaps = sorted([*gaps, cursor])
            if cursor < word:
                story += ["forward"] * (cursor != end)
                cursor = word if cursor == end else end
            if word < cursor:
                cursor = max(gap for gap in gaps if gap <= word)
                story.append(f"back({len(gaps) - gaps.index(cursor)})")
                gaps.remove(cursor)
            if cursor < word:
                story.append("gap")
                gaps = sorted([*gaps, cursor])
        story.append(name)
        if word is not None:
            done.add(word)
            cursor = word + 1
    return story
