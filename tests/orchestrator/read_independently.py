"""Checks files that Aftershock wrote against harread.py, a reader that shares no code with it.

usage: read_independently.py HARREAD_FOLDER AFTERSHOCK FILE...
Each file must give both readers the same labels and values. A solution file's variables must also
match the table FILE.csv, where there is one. Prints the number of values compared.
"""
import csv
import io
import os
import subprocess
import sys

import numpy

sys.path.insert(0, sys.argv[1])
import harread


def dump(*arguments):
    text = subprocess.run([sys.argv[2], "har", "dump", *arguments], check=True, capture_output=True)
    return list(csv.reader(io.StringIO(text.stdout.decode())))[1:]


def labels(shape, sets):
    axes = [sets[i].elements if i < len(sets) and sets[i].elements else range(1, size + 1)
            for i, size in enumerate(shape)]
    return [":".join(str(axis[i]) for axis, i in zip(axes, index[::-1]))
            for index in numpy.ndindex(*shape[::-1])]


def same_numbers(texts, values, tolerance=0):
    numbers = numpy.array(texts, dtype=float).astype(values.dtype)
    return numpy.allclose(numbers, values.ravel("F"), rtol=tolerance, atol=1e-37 if tolerance else 0)


def grouped(rows):
    groups = {}
    for row in rows:
        groups.setdefault(row[0], []).append(row)
    return groups


def compare_headers(path):
    rows = dump("--headers", path)
    groups = grouped(rows)
    for header in harread.harread(path):
        own = groups.pop(header.name, [])
        assert [row[1] for row in own] == labels(header.array.shape, header.sets), header.name
        texts = [row[2] for row in own]
        if header.type == "1C":
            # An apostrophe guards what a spreadsheet would take for a formula.
            assert all(not text.isascii() or text in (string, "'" + string)
                       for text, string in zip(texts, header.array)), header.name
        else:
            assert same_numbers(texts, header.array), header.name
    assert not groups
    return len(rows)


def compare_variables(path):
    table = path + ".csv"
    rows = list(csv.reader(open(table)))[1:] if os.path.exists(table) else dump(path)
    groups = grouped(rows)
    for variable in harread.Sl4(path).variables.values():
        own = groups.pop(variable.name, [])
        assert [row[2] for row in own] == labels(variable.values.shape, variable.sets), variable.name
        assert [row[5] != "endogenous" for row in own] == list(variable.exogenous.ravel("F"))
        columns = {3: variable.values, 6: variable.pre, 7: variable.post}
        columns.update(enumerate(variable.subtotals, 8))
        for column, values in columns.items():
            assert values is None or same_numbers([row[column] for row in own], values, 2e-7), variable.name
    assert not groups
    return len(rows)


print(sum(compare_headers(path) + (compare_variables(path) if path.endswith(".sl4") else 0)
          for path in sys.argv[3:]))
