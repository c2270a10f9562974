#!/usr/bin/env python3
"""Compares the results of a run with a tolerance with those of the full solve.

Exits 1 if a figure of aal.csv or curves.csv is beyond the tolerance, or if the national losses of
the events are beyond it on average or beyond five times it in any event.
"""

import argparse
import csv
import math
import sys
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

NATIONAL_SHARE = 0.01  # a figure's error is relative to at least this much of the national loss
WORST_EVENT = 5  # tolerances


@dataclass
class Errors:
    values: list = field(default_factory=list)
    worst: float = 0.0
    place: str = ""

    def add(self, full, approximate, scale, place):
        gap = abs(approximate - full)
        error = 0.0 if gap == 0 else gap / scale if scale > 0 and math.isfinite(gap) else math.inf
        self.values.append(error)
        if error > self.worst:
            self.worst, self.place = error, f"{place}: {approximate:.6g} for {full:.6g}"

    @property
    def mean(self):
        return sum(self.values) / len(self.values)


def paired_rows(full, approximate, name, key):
    """The rows of one file in both folders, by the columns in `key`."""
    tables = []
    for folder in full, approximate:
        with open(Path(folder) / name, newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        if any(row["status"] != "complete" for row in rows):
            raise ValueError(f"{Path(folder) / name} is incomplete")
        tables.append({tuple(row[column] for column in key): row for row in rows})
    if tables[0].keys() != tables[1].keys():
        raise ValueError(f"the two copies of {name} have different rows")
    return {place: (row, tables[1][place]) for place, row in tables[0].items()}


def figure_errors(full, approximate):
    """By kind of figure, with the errors relative as the tolerance is."""
    errors = defaultdict(Errors)

    def add(kind, place, column, rows, nation):
        exact, rough = (float(row[column]) for row in rows)
        if place[0] != "direct":
            scale = max(abs(exact), NATIONAL_SHARE * float(nation))
            errors[kind].add(exact, rough, scale, ",".join(place))

    averages = paired_rows(full, approximate, "aal.csv", ["variable", "sector", "region"])
    for place, rows in averages.items():
        for column in "aal", "aag":
            add(column, place, column, rows, averages[place[0], "", ""][0]["aal"])
    curves = paired_rows(full, approximate, "curves.csv",
                         ["variable", "sector", "region", "kind", "return_period"])
    for place, rows in curves.items():
        variable, _, _, kind, period = place
        nation = curves.get((variable, "", "", "loss" if kind == "gain" else kind, period))
        add(kind, place, "value", rows, nation[0]["value"] if nation else 0)
    return errors


def event_errors(full, approximate, variables):
    """By variable, with each event's national loss relative to its own."""
    errors = defaultdict(Errors)
    for (event, variable), rows in paired_rows(full, approximate, "events.csv",
                                               ["event", "variable"]).items():
        exact, rough = (float(row["mean_loss"]) for row in rows)
        if variable in variables and (exact or rough):
            errors[variable].add(exact, rough, exact, f"event {event}")
    if missing := set(variables) - errors.keys():
        raise ValueError(f"no event has a loss of {', '.join(sorted(missing))}")
    return errors


def share_of_tolerance(figures, events, tolerance):
    """How much of what is allowed the worst error takes."""
    return max([*(errors.worst for errors in figures.values()),
                *(max(errors.mean, errors.worst / WORST_EVENT) for errors in events.values())]
               ) / tolerance


def compare(full, approximate, tolerance, variables):
    """Prints the errors, and returns whether the tolerance holds."""
    figures = figure_errors(full, approximate)
    events = event_errors(full, approximate, variables)
    print(f"{'':22}{'count':>7}{'mean':>10}{'worst':>10}  where")
    for name, errors in [*figures.items(), *((f"events' {v}", e) for v, e in events.items())]:
        print(f"{name:22}{len(errors.values):7}{errors.mean:10.4%}{errors.worst:10.4%}  "
              f"{errors.place}")
    holds = share_of_tolerance(figures, events, tolerance) <= 1
    print(f"The tolerance of {tolerance:g} {'holds' if holds else 'DOES NOT HOLD'}.")
    return holds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("full", help="the folder of the full solve")
    parser.add_argument("approximate", help="the folder of the run with a tolerance")
    parser.add_argument("tolerance", type=float)
    parser.add_argument("variables", nargs="*", help="outputs to compare event by event")
    arguments = parser.parse_args()
    try:
        return 0 if compare(**vars(arguments)) else 1
    except (OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
