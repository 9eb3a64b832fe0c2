import gzip
import math


def read_table(path):
    """A Moses table, as {(source, target): [the other columns]}."""
    with gzip.open(path, "rt", encoding="utf-8") as file:
        rows = [[field.strip() for field in line.split("|||")] for line in file]
    return {(row[0], row[1]): row[2:] for row in rows}


def numbers(column):
    return [float(number) for number in column.split()]


def log_table(path):
    return {key: list(map(math.log, numbers(row[0]))) for key, row in read_table(path).items()}
