import itertools


def spans(length):
    return itertools.combinations(range(length + 1), 2)


def blocks(n, m, links, longest=999):
    """Every (source start, source end, target start, target end) consistent with the links."""
    return [
        (a, b, c, d)
        for (a, b), (c, d) in itertools.product(spans(n), spans(m))
        if max(b - a, d - c) <= longest
        and any(a <= i < b for i, _ in links)
        and all((a <= i < b) == (c <= j < d) for i, j in links)
    ]


def orientation(block, neighbours, n, m, direction):
    """M, S, L or R, from the neighbours that touch the block in the target."""
    a, b, c, d = block
    if direction == "backward":
        touching = [(x, y) for x, y, _, end in [*neighbours, (-1, 0, -1, 0)] if end == c]
        steps = [((x, y), (a, b)) for x, y in touching]
    else:
        touching = [(x, y) for x, y, start, _ in [*neighbours, (n, n + 1, m, m + 1)] if start == d]
        steps = [((a, b), (x, y)) for x, y in touching]
    monotone = any(first[1] == second[0] for first, second in steps)
    swap = any(second[1] == first[0] for first, second in steps)
    if monotone != swap:
        return "M" if monotone else "S"
    return "L" if steps and all(second[0] < first[0] for first, second in steps) else "R"
