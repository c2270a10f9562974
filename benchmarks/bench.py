#!/usr/bin/env python3
"""Measures the figures of docs/performance.md and docs/tolerance.md. Run it on an idle machine."""

import argparse
import lzma
import os
import random
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from agreement import print_agreement
from compare import compare
from variety import try_variations

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "build/aftershock"
SHARED = ROOT.parent / "shared/data"
MODELS = Path(os.environ.get("AFTERSHOCK_MODELS", Path.home() / ".cache/aftershock/models"))
WORK = ROOT / "results/bench"
CATALOGUE = SHARED / "bmch/synthetic-catalogue.res.xz"
TOLERANCE = 0.01
REPEATS = 3  # of the short runs, since a shared machine's speed changes from minute to minute


class Skipped(Exception):
    pass


@dataclass
class Measured:
    seconds: float
    gigabytes: float
    closing_seconds: float  # from the last line of progress to the end
    summary: str

    def __str__(self):
        return f"{self.seconds:.3g} s and {self.gigabytes:.2f} GB"


def measure(*arguments, folder=WORK):
    """Runs aftershock as a whole process."""
    start = last_progress = time.monotonic()
    with open(WORK / "summary.txt", "w+", encoding="utf-8") as summary:
        process = subprocess.Popen([PROGRAM, *map(str, arguments)], cwd=folder, stdout=summary,
                                   stderr=subprocess.PIPE, encoding="utf-8", errors="replace")
        log = []
        for line in process.stderr:
            log.append(line)
            last_progress = time.monotonic()
        _, status, usage = os.wait4(process.pid, 0)
        end = time.monotonic()
        summary.seek(0)
        text = summary.read()
    if status != 0:
        sys.exit(f"aftershock {' '.join(map(str, arguments))} failed:\n{text}{''.join(log[-20:])}")
    return Measured(end - start, usage.ru_maxrss / 1e6, end - last_progress, text)


def gather(name, sources):
    """A folder with links to these files."""
    for source in sources:
        if not source.exists():
            raise Skipped(f"{source} is missing; docs/benchmarks.md says where it is published")
    folder = WORK / name
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        (folder / source.name).unlink(missing_ok=True)
        (folder / source.name).symlink_to(source)
    return folder


def bmch_study():
    folder = gather("bmch", sorted({MODELS / "BMCH.tab", CATALOGUE, *CATALOGUE.parent.glob("*.*")}))
    return Path(shutil.copy(ROOT / "samples/bmch/short-run.xml", folder))


def catalogue_rows():
    """The heading, and the rows of the events with a loss, split into fields."""
    heading, *lines = lzma.decompress(CATALOGUE.read_bytes()).decode("latin-1").splitlines()
    rows = [line.split() for line in lines if line.strip()]
    damaging = {row[0] for row in rows if float(row[3]) > 0}
    return heading, [row for row in rows if row[0] in damaging]


def write_table(name, heading, rows):
    with open(WORK / name, "w", encoding="latin-1") as file:
        file.write(heading + "\n")
        file.writelines(" ".join(row) + "\n" for row in rows)
    return WORK / name


def fresh_run(study, name, *options):
    shutil.rmtree(WORK / name, ignore_errors=True)
    return measure("run", study, "-o", WORK / name, *options)


def median(runs):
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


class Benchmarks:
    def __init__(self, full):
        self.full = full
        self.runs = {}
        self.full_seconds = None

    def catalogue_run(self, tolerance):
        if tolerance not in self.runs:
            runs = [fresh_run(bmch_study(), f"bmch-{tolerance}", "--events", CATALOGUE,
                              "--tolerance", tolerance)
                    for _ in range(REPEATS if tolerance == TOLERANCE else 1)]
            print(f"runs at {tolerance}: {', '.join(f'{run.seconds:.0f} s' for run in runs)}")
            self.runs[tolerance] = median(runs)
        return self.runs[tolerance]

    def solve(self):
        """Full solves of BMCH, on one thread and on two."""
        study = bmch_study()
        heading, rows = catalogue_rows()
        events = sorted({row[0] for row in rows})
        sample = random.Random(1).sample(events, 101)
        runs = defaultdict(list)
        for count in 1, 101:
            table = write_table("sample.res", heading, (r for r in rows if r[0] in sample[:count]))
            for jobs in [1, 2] * REPEATS:
                run = fresh_run(study, "sample", "--events", table, "--jobs", jobs)
                runs[count, jobs].append(run)
        seconds = {key: median(repeats).seconds for key, repeats in runs.items()}
        # The difference between the two runs leaves out loading. An event is two solves.
        one, two = ((seconds[101, jobs] - seconds[1, jobs]) / 200 for jobs in (1, 2))
        self.full_seconds = two * 2 * len(events)
        print(f"one solve, once loaded: {one:.3f} s on one core; two are {one / two:.2f} times as fast")
        print(f"the whole catalogue in full, estimated from these: {self.full_seconds:.0f} s")

    def catalogue(self):
        """The whole catalogue through BMCH, from files to finished outputs."""
        for tolerance in TOLERANCE, TOLERANCE / 10:
            run = self.catalogue_run(tolerance)
            ratio = self.full_seconds and self.full_seconds / run.seconds
            print(f"tolerance {tolerance}: {run}, of which {run.closing_seconds:.1f} s for "
                  "approximate results, risk figures and outputs"
                  + (f"; {ratio:.1f} times as fast as the full solve" if ratio else ""))

    def scaling(self):
        """Ten times the events, and one thread against two."""
        two = self.catalogue_run(TOLERANCE)
        options = "--tolerance", TOLERANCE
        one = fresh_run(bmch_study(), "one-thread", "--events", CATALOGUE, *options, "--jobs", 1)
        print(f"one thread: {one}; all cores are {one.seconds / two.seconds:.2f} times as fast")
        heading, rows = catalogue_rows()
        generator = random.Random(1)

        def copies():
            # Every loss is changed, since equal events would share their solves.
            for copy in range(10):
                for event, region, sector, mean, sd, ratio, exposed, frequency in rows:
                    scale = generator.uniform(0.9, 1.1)
                    losses = (f"{scale * float(loss):.6g}" for loss in (mean, sd, ratio))
                    yield (f"{event}-{copy}", region, sector, *losses, exposed,
                           f"{float(frequency) / 10:.6g}")

        table = write_table("tenfold.res", heading, copies())
        tenfold = fresh_run(bmch_study(), "tenfold", "--events", table, *options)
        table.unlink()
        print(f"ten times the events: {tenfold}, {tenfold.seconds / two.seconds:.1f} times as long")

    def accuracy(self):
        """BMCH's figures with a tolerance, against the full solve's."""
        folder = WORK / "bmch-full"
        if not self.full and not (folder / "aal.csv").exists():
            raise Skipped("--full solves the whole catalogue for this; it resumes if it is stopped")
        resumed = folder.exists()
        run = measure("run", bmch_study(), "-o", folder, "--events", CATALOGUE)
        if not resumed:
            print(f"the whole catalogue in full: {run}")
        holds = []
        for tolerance in TOLERANCE, TOLERANCE / 10:
            self.catalogue_run(tolerance)
            holds.append(compare(folder, WORK / f"bmch-{tolerance}", tolerance, ["z", "yr", "lambda"]))
        return all(holds)

    def chile(self):
        """The same comparison on a second model, the Chile sample."""
        study = ROOT / "samples/chile/study.xml"
        rough = fresh_run(study, "chile", "--tolerance", TOLERANCE)
        full = fresh_run(study, "chile-full", "--tolerance", 0)
        print(f"tolerance {TOLERANCE}: {rough}; in full: {full}")
        return compare(WORK / "chile-full", WORK / "chile", TOLERANCE, ["output", "gdp", "employment"])

    def variety(self):
        """Small catalogues and Monte Carlo studies of Chile, against their full solves."""
        return try_variations(PROGRAM, WORK / "variety", range(1, 41))

    def gtap_small(self):
        """GTAP 10 x 10 by Johansen, as a whole process."""
        names = "gtap.tab", "SETS.HAR", "Basedata.har", "Default.prm"
        folder = gather("gtap-small", [ROOT / "benchmarks/gtap-johansen.cmf",
                                       *(MODELS / "GTAPinR" / name for name in names)])
        runs = [measure("-cmf", "gtap-johansen.cmf", folder=folder) for _ in range(5)]
        print(f"the median of five runs: {median(runs)}")

    def gtap_large(self):
        """GTAP 20 x 41 by Gragg 8-16-32, as a whole process, and against GEMPACK's results."""
        commands = SHARED / "gempack/gtapv7-gragg/tm10_s8-16-32.cmf"
        reference = "sl4dump_gtap7_20x41_tm10_s8-16-32.har"
        names = "sets.har", "basedata.har", "default.prm", reference
        folder = gather("gtap-large", [commands, MODELS / "gtap_v70.tab",
                                       *(MODELS / "gtap7_20x41" / name for name in names)])
        print(measure("-cmf", commands.name, folder=folder))
        print_agreement(PROGRAM, folder / f"{commands.stem}.sl4", folder / reference)


# A child's peak memory is never below this script's, which the catalogue raises. So GTAP goes first.
PARTS = ["gtap-small", "gtap-large", "solve", "catalogue", "scaling", "accuracy", "chile",
         "variety"]


def main():
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; or else all")
    parser.add_argument("--full", action="store_true", help="solve the whole BMCH catalogue in full")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    WORK.mkdir(parents=True, exist_ok=True)
    sys.stdout.reconfigure(line_buffering=True)
    benchmarks = Benchmarks(arguments.full)
    status = 0
    for name in arguments.parts or PARTS:
        part = getattr(benchmarks, name.replace("-", "_"))
        print(f"\n== {name}: {part.__doc__}")
        try:
            if part() is False:
                status = 1
        except Skipped as reason:
            print(f"skipped: {reason}")
    return status


if __name__ == "__main__":
    sys.exit(main())
