"""Compares a solution with GEMPACK's, which SLTOHT has turned into one header for each variable."""

import csv
import re
import subprocess
from collections import defaultdict

LIMITS = {"percent": 1e-4, "change": 2e-3}  # those of `aftershock verify`


def run_har(program, *arguments):
    return subprocess.run([program, "har", *arguments], check=True, stdout=subprocess.PIPE,
                          encoding="utf-8", errors="replace").stdout.splitlines()


def reference_results(program, path):
    """By variable in lower case, and then by elements."""
    # The long name of a header is its variable's name, and then the label between # signs.
    matches = (re.match(r"(\S+) +RE .*?(\S+) #", line) for line in run_har(program, "list", path))
    variables = {match[1]: match[2].lower() for match in matches if match}
    results = defaultdict(dict)
    for row in csv.DictReader(run_har(program, "dump", path, *variables)):
        results[variables[row["header"]]][row["elements"].lower()] = float(row["value"])
    return results


def print_agreement(program, solution, reference):
    """A variable's gap is its largest, over its largest result or over 1 if that is smaller."""
    theirs = reference_results(program, reference)
    ours, kinds = defaultdict(dict), {}
    for row in csv.DictReader(run_har(program, "dump", solution, *theirs)):
        name = row["variable"].lower()
        ours[name][row["elements"].lower()] = float(row["result"])
        kinds[name] = row["kind"]
    for kind, limit in LIMITS.items():
        within, beyond = [], []
        for name in (name for name in theirs if kinds[name] == kind):
            scale = max(1, *map(abs, theirs[name].values()))
            gaps = {place: abs(ours[name][place] - value) / scale
                    for place, value in theirs[name].items()}
            if max(gaps.values()) <= limit:
                within.append(max(gaps.values()))
            beyond += [f"  {name}({place}): {ours[name][place]:.7g} for GEMPACK's "
                       f"{theirs[name][place]:.7g}" for place, gap in gaps.items() if gap > limit]
        count = list(kinds.values()).count(kind)
        print(f"{len(within)} of {count} {kind} variables agree with GEMPACK's within "
              f"{max(within, default=0):.2g}. Results beyond {limit:g}: {len(beyond)}",
              *beyond[:10], sep="\n")
