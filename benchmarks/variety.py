#!/usr/bin/env python3
"""Tries tolerances on seeded variations of the Chile sample, each against its full solve.

Small catalogues are the hard case: a figure may rest on a few events. Exits 1 if a tolerance does
not hold.
"""

import argparse
import csv
import random
import shutil
import subprocess
import sys
import xml.etree.ElementTree as xml
from pathlib import Path

from compare import event_errors, figure_errors, share_of_tolerance

SAMPLE = Path(__file__).resolve().parent.parent / "samples/chile"
TOLERANCES = 0.05, 0.01, 0.002
VARIABLES = "output", "gdp", "employment"
SAMPLES = 1200  # of a Monte Carlo study, over all its events

# The attributes of <uncertainty>, and the factors on the events' standard deviations.
KINDS = {
    "two-point": ({}, [1]),
    "uncorrelated": ({"correlation": "0"}, [1]),
    "diras": ({"method": "diras"}, [1]),
    "narrow": ({}, [0.1]),
    "certain": ({}, [0]),
    "partly certain": ({}, [0, 1]),
    "monte-carlo": ({"method": "monte-carlo", "correlation": "0.7"}, [1]),
    "empirical": ({"method": "monte-carlo", "correlation": "0.7", "fit": "empirical"}, [1]),
}


def read_events():
    events = {}
    with open(SAMPLE / "generated/catalogue.csv", newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if float(row["mean"]) > 0:
                events.setdefault(row["event"], []).append(row)
    return list(events.values())


def write_events(path, events, factor, spreads, generator):
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, events[0][0].keys())
        writer.writeheader()
        for event in events:
            spread = generator.choice(spreads)
            writer.writerows({**row, "sd": spread * float(row["sd"]),
                              "frequency": factor * float(row["frequency"])} for row in event)


def write_study(path, template, uncertainty):
    study = xml.parse(SAMPLE / template).getroot()
    for element in study.findall("map") + study.findall("solver"):
        study.remove(element)
    for element in study:
        for name in {"command-file", "names", "exposure"} & element.attrib.keys():
            element.set(name, str(SAMPLE / element.get(name)))
    study.find("events").set("file", "events.csv")
    xml.SubElement(study, "uncertainty", uncertainty)
    xml.ElementTree(study).write(path, encoding="utf-8")


def write_variation(seed, all_events, folder):
    """Returns its description."""
    generator = random.Random(seed)
    kind = generator.choice(["two-point", "two-point", *KINDS])
    uncertainty, spreads = KINDS[kind]
    if uncertainty.get("method") == "monte-carlo":
        large = [event for event in all_events
                 if any(float(row["mean"]) > 0.03 * float(row["exposed"]) for row in event)]
        events = generator.sample(large, generator.choice([1, 3, 20]))
        uncertainty = {**uncertainty, "samples": str(SAMPLES // len(events))}
    else:
        events = generator.sample(all_events, generator.choice([400, 800, 1500]))
    rate = sum(float(event[0]["frequency"]) for event in events)
    barely_above_a_period = generator.uniform(1, 1.3) / generator.choice([10, 25, 50])
    wanted = generator.choice([rate, rate, barely_above_a_period, generator.uniform(0.5, 30)])
    if len(events) == 1:
        wanted = 1
    write_events(folder / "events.csv", events, wanted / rate, spreads, generator)
    closure = generator.choice(["short run", "short run", "long run"])
    template = "study.xml" if closure == "short run" else "maule-long-run.xml"
    write_study(folder / "study.xml", template, uncertainty)
    return f"{kind}, {closure}, {len(events)} events, {wanted:.3g} a year"


def try_variation(program, folder, tolerances):
    """The share of each tolerance that the worst error takes. None if an event has no solution."""
    def run(tolerance):
        done = subprocess.run([program, "run", folder / "study.xml", "-o", folder / "run",
                               "--tolerance", str(tolerance)], capture_output=True, text=True)
        if done.returncode > (1 if tolerance == 0 else 0):
            sys.exit(done.stdout + done.stderr)
        return done.returncode == 0

    for name in "run", "full":
        shutil.rmtree(folder / name, ignore_errors=True)
    if not run(0):
        return None
    shutil.copytree(folder / "run", folder / "full", ignore=shutil.ignore_patterns("*.sqlite"))
    shares = []
    for tolerance in tolerances:
        # The stored solves save time. A run with a tolerance uses only those that it would make.
        run(tolerance)
        folders = folder / "full", folder / "run"
        shares.append(share_of_tolerance(figure_errors(*folders), event_errors(*folders, VARIABLES),
                                         tolerance))
    return shares


def try_variations(program, folder, seeds, tolerances=TOLERANCES):
    """Prints a line for each, and returns whether every tolerance holds."""
    folder.mkdir(parents=True, exist_ok=True)
    all_events = read_events()
    print(f"The worst error, as a share of the tolerances {', '.join(map(str, tolerances))}:")
    all_shares = []
    for seed in seeds:
        description = write_variation(seed, all_events, folder)
        shares = try_variation(program, folder, tolerances)
        all_shares += shares or []
        outcome = " ".join(f"{share:5.2f}" for share in shares) if shares else "an event failed"
        print(f"{seed:4}  {outcome}  {description}", flush=True)
    held = sum(share <= 1 for share in all_shares)
    print(f"{held} of {len(all_shares)} runs hold. The worst takes {max(all_shares, default=0):.2f}.")
    return 0 < held == len(all_shares)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("folder", type=Path, help="for the studies and their results")
    parser.add_argument("seeds", type=int, nargs="+")
    parser.add_argument("--tolerances", type=float, nargs="+", default=TOLERANCES)
    return 0 if try_variations(**vars(parser.parse_args())) else 1


if __name__ == "__main__":
    sys.exit(main())
