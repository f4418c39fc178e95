"""Fill the plant register with many parts, against openpyxl loading and saving the result.

    python -m benchmarks.fill [PARTS]

Each figure is of a whole process. There is a machine to every 20 parts, and the rows are in random order.
"""

import csv
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LOAD_AND_SAVE = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])"
# Runs a command, and prints the peak memory of its process in MB. Windows has no such figure here.
MEASURE = """
import subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
try:
    import resource
except ImportError:
    print("nan")
else:
    print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


def write_parts(path, count, strength="", load=""):
    chance = random.Random(count)
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file)
        rows.writerow(["machine", "part", "mR", "sR", "mQ", "sQ", "distR", "distQ", "target_P", "quantity"])
        for number in range(count):
            mR = chance.uniform(300, 1400)
            mQ = mR / chance.uniform(1.4, 3)
            moments = (mR, mR * chance.uniform(0.05, 0.15), mQ, mQ * chance.uniform(0.08, 0.2))
            names = (f"Machine {chance.randrange(max(count // 20, 1))}", f"Part {number}")
            rows.writerow(
                [*names, *(f"{x:.2f}" for x in moments), strength, load, 0.99, chance.randint(1, 500)]
            )


def run(*arguments):
    """The seconds and the megabytes that Python takes with these arguments."""
    start = time.perf_counter()
    command = [sys.executable, "-c", MEASURE, sys.executable, *map(str, arguments)]
    megabytes = float(subprocess.run(command, check=True, capture_output=True, text=True).stdout)
    return time.perf_counter() - start, megabytes


def fill(folder, count, *distributions):
    data, book = folder / "parts.csv", folder / "plant.xlsx"
    write_parts(data, count, *distributions)
    seconds, megabytes = run("-m", "xlreliability", "fill", "plant_register", data, "-o", book)
    print(f"fill {count:>9,} {'/'.join(distributions) or 'normal':<18} {seconds:6.1f} s {megabytes:6.0f} MB")
    return seconds


def main(count):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        quarter = fill(folder, count // 4)
        integrated = fill(folder, count, "weibull", "lognormal")
        whole = fill(folder, count)
        theirs, megabytes = run("-c", LOAD_AND_SAVE, folder / "plant.xlsx", folder / "copy.xlsx")
    print(f"{'openpyxl, load and save':<33} {theirs:6.1f} s {megabytes:6.0f} MB")
    print(f"fill / openpyxl: {whole / theirs:.2f}")
    print(f"four times the parts: {whole / quarter:.2f} times the time")
    print(f"weibull against lognormal / normal: {integrated / whole:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
