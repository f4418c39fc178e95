"""Time recalc on a long register, and the start of eval, as ratios from one run.

    python -m benchmarks.recalc [--rows 100000] [--repeats 3]

Each figure is a whole process, start-up included, and the median of the repeats. Memory needs Linux or macOS.
"""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import openpyxl
import xlsxwriter
from scipy.special import ndtr

FORMULAS = [
    "P_INTERFERENCE({args})",
    "PF_INTERFERENCE({args})",
    "BETA_INTERFERENCE({args})",
    "A{row}/C{row}",
    "F{row}*1000",
    'IF(E{row}>=0.99,"meets","misses")',
    "ROUND(G{row},2)",
    "SQRT(B{row}^2+D{row}^2)",
]
OURS = [sys.executable, "-m", "xlreliability"]
LOAD_AND_SAVE = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])"


def write_register(path: Path, rows: int, distributions: str = "") -> Path:
    """Four inputs, three of our calls and five ordinary formulas in each row. No two rows are alike."""
    rng = random.Random(1)
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for row in range(1, rows + 1):
            inputs = [round(mean * rng.uniform(0.9, 1.1), 3) for mean in (413, 56, 257, 39.4)]
            sheet.write_row(row - 1, 0, inputs)
            args = f"A{row},B{row},C{row},D{row}{distributions}"
            for column, formula in enumerate(FORMULAS, 4):
                sheet.write_formula(row - 1, column, formula.format(row=row, args=args))
    return path


def measure(command: list[str | Path]) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command} ended with status {process.returncode}")
    return time.perf_counter() - start, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def medians(commands: dict[str, list[str | Path]], repeats: int) -> dict[str, tuple[float, float]]:
    """The commands take turns, so that a drift in the machine's speed touches all alike."""
    rounds = [{name: measure(command) for name, command in commands.items()} for _ in range(repeats)]
    return {
        name: (statistics.median(run[name][0] for run in rounds), max(run[name][1] for run in rounds))
        for name in commands
    }


def check_written(path: Path) -> None:
    for mR, sR, mQ, sQ, P, *_ in openpyxl.load_workbook(path, read_only=True, data_only=True).active.values:
        if abs(P - ndtr((mR - mQ) / (sR**2 + sQ**2) ** 0.5)) > 1e-12:
            sys.exit(f"{path} holds a wrong P")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), options.rows
        normal, tenth = (
            write_register(folder / "normal.xlsx", rows),
            write_register(folder / "tenth.xlsx", rows // 10),
        )
        mixed = write_register(folder / "mixed.xlsx", rows, ',"weibull","lognormal"')
        spare = folder / "spare.xlsx"
        long_runs = {
            "openpyxl": [sys.executable, "-c", LOAD_AND_SAVE, normal, spare],
            "normal": [*OURS, "recalc", normal, "-o", folder / "out.xlsx"],
            "tenth": [*OURS, "recalc", tenth, "-o", spare],
            "mixed": [*OURS, "recalc", mixed, "-o", spare],
        }
        found = medians(long_runs, options.repeats)
        check_written(folder / "out.xlsx")
    starts = {
        "eval": [*OURS, "eval", "P_INTERFERENCE(413,56,257,39.4)"],
        "scipy": [sys.executable, "-c", "import scipy.special"],
    }
    found |= medians(starts, 5 * options.repeats)

    print("| Measure | Result | Target |\n|---|---|---|")
    for label, ours, other, target in [
        (f"recalc of {rows:,} rows, over openpyxl's load and save", "normal", "openpyxl", 0.5),
        ("ten times the rows", "normal", "tenth", 12),
        ("weibull against lognormal in every row, over all normal", "mixed", "normal", 2),
        ("`eval`, over `import scipy.special`", "eval", "scipy", 2),
    ]:
        a, b = found[ours][0], found[other][0]
        print(f"| {label} | {a / b:.2f} ({a:.2f} s over {b:.2f} s) | at most {target} |")
    print(f"| peak memory of recalc | {max(found['normal'][1], found['mixed'][1]):.0f} MB | under 1,000 MB |")


if __name__ == "__main__":
    main()
