"""Studies of BMCH and of the Chile sample: their speed, and whether a tolerance holds."""

import lzma
import random
import shutil
import statistics

from compare import compare
from harness import (MODELS, OPTIONS, PROGRAM, ROOT, SHARED, WORK, Skipped, against_release,
                     fresh_run, gather, measure, part, release)
from variety import try_variations

CATALOGUE = SHARED / "bmch/synthetic-catalogue.res.xz"
TOLERANCE = 0.01


def bmch_study():
    folder = gather("bmch", sorted({MODELS / "BMCH.tab", CATALOGUE, *CATALOGUE.parent.glob("*.*")}))
    return shutil.copy(ROOT / "samples/bmch/short-run.xml", folder)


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


def catalogue_run(tolerance, *options, name=None, program=PROGRAM):
    name = name or (f"bmch-{tolerance}" if program == PROGRAM else "bmch-release")
    return fresh_run(bmch_study(), name, "--events", CATALOGUE, "--tolerance", tolerance, *options,
                     program=program)


@part
def solve():
    """One full solve of BMCH once loaded, against the release."""
    study = bmch_study()
    heading, rows = catalogue_rows()
    events = sorted({row[0] for row in rows})
    sample = random.Random(1).sample(events, 41)
    one, many = (write_table(f"sample-{count}.res", heading,
                             (row for row in rows if row[0] in sample[:count]))
                 for count in (1, len(sample)))

    def seconds(program, jobs):
        # The difference between the two runs leaves out loading. An event is two solves.
        short, long = (fresh_run(study, "sample", "--events", table, "--jobs", jobs, program=program)
                       for table in (one, many))
        return (long.seconds - short.seconds) / (2 * (len(sample) - 1))

    # In turn, so that a slow spell of the machine falls on all three alike.
    rounds = [(seconds(release(), 1), seconds(PROGRAM, 1), seconds(PROGRAM, 2))
              for _ in range(OPTIONS.repeats)]
    old, new, paired = map(statistics.median, zip(*rounds))
    print(f"on one core: {new:.4f} s; the release: {old:.4f} s; {old / new:.2f} times as fast")
    print(f"two cores are {new / paired:.2f} times as fast as one")
    print(f"the whole catalogue in full, estimated from these: {paired * 2 * len(events):.0f} s")


def time_catalogue(tolerance):
    _, run = against_release(f"tolerance {tolerance}",
                             lambda program: catalogue_run(tolerance, program=program))
    print(f"  {run.closing_seconds:.1f} s of it after the last solve")


@part
def catalogue():
    """BMCH's catalogue at a tolerance of 0.01, against the release."""
    time_catalogue(TOLERANCE)


@part
def catalogue_fine():
    """The same at 0.001."""
    time_catalogue(TOLERANCE / 10)


@part
def scaling():
    """BMCH's catalogue on one thread, and with ten times the events."""
    two = catalogue_run(TOLERANCE)
    one = catalogue_run(TOLERANCE, "--jobs", 1, name="one-thread")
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
    tenfold = fresh_run(bmch_study(), "tenfold", "--events", table, "--tolerance", TOLERANCE)
    table.unlink()
    print(f"ten times the events: {tenfold}, {tenfold.seconds / two.seconds:.1f} times as long")


@part
def accuracy():
    """BMCH's figures with a tolerance, against the full solve's."""
    folder = WORK / "bmch-full"
    if not OPTIONS.full and not (folder / "aal.csv").exists():
        raise Skipped("--full solves the whole catalogue for this; it resumes if it is stopped")
    resumed = folder.exists()
    run = measure("run", bmch_study(), "-o", folder, "--events", CATALOGUE)
    if not resumed:
        print(f"the whole catalogue in full: {run}")
    holds = []
    for tolerance in TOLERANCE, TOLERANCE / 10:
        figures = WORK / f"bmch-{tolerance}/aal.csv"
        if not figures.exists() or figures.stat().st_mtime < PROGRAM.stat().st_mtime:
            catalogue_run(tolerance)
        holds.append(compare(folder, figures.parent, tolerance, ["z", "yr", "lambda"]))
    return all(holds)


@part
def chile():
    """The same comparison on a second model, the Chile sample."""
    study = ROOT / "samples/chile/study.xml"
    rough = fresh_run(study, "chile", "--tolerance", TOLERANCE)
    full = fresh_run(study, "chile-full", "--tolerance", 0)
    print(f"tolerance {TOLERANCE}: {rough}; in full: {full}")
    return compare(WORK / "chile-full", WORK / "chile", TOLERANCE, ["output", "gdp", "employment"])


@part
def variety():
    """Small catalogues and Monte Carlo studies of Chile, against their full solves."""
    return try_variations(PROGRAM, WORK / "variety", range(1, 41))
