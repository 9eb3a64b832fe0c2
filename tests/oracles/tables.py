import gzip
import math

from oracles.chart import GAP, Rule


def read_rows(path):
    with gzip.open(path, "rt", encoding="utf-8") as file:
        return [[field.strip() for field in line.split("|||")] for line in file]


def read_table(path):
    """A Moses table, as {(source, target): [the other columns]}."""
    return {(row[0], row[1]): row[2:] for row in read_rows(path)}


def read_rule_table(path):
    """The same for rules or phrases. Sides are tuples, with the gaps of the target numbered."""
    table = {}
    for source, target, *rest in read_rows(path):
        source, target = (side.removesuffix(" [X]").split() for side in (source, target))
        for i, j in (map(int, link.split("-")) for link in rest[1].split()):
            if source[i] == GAP:
                target[j] = source[:i].count(GAP)
        table[tuple(source), tuple(target)] = rest
    return table


def numbers(column):
    return [float(number) for number in column.split()]


def log_table(path):
    return {key: list(map(math.log, numbers(row[0]))) for key, row in read_table(path).items()}


def rules_in(path):
    rows = read_rule_table(path).items()
    return [Rule(*sides, list(map(math.log, numbers(row[0])))) for sides, row in rows]
