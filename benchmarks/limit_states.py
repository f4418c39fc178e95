"""The method auto beside OpenTURNS' FORM. The median time ratio should be at most 100.

Run from the project's root: python -m benchmarks.limit_states [--hard] [--coverage SEEDS]
"""

import argparse
import math
import re
import statistics
import time

import numpy as np

import xlreliability as xl
from tests.limit_state_problems import HARD, PUBLIC
from xlreliability.methods.expression import parse

ROUNDS = 3


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hard", action="store_true", help="the project's harder problems, without FORM")
    parser.add_argument("--coverage", type=int, metavar="SEEDS", help="how often the stated error holds")
    options = parser.parse_args()
    xl.pf_limit_state("3-x", [["x", 0, 1]])  # imports are not timed, on either side
    if options.coverage or options.hard:
        coverage(HARD if options.hard else PUBLIC, options.coverage or 1)
    else:
        comparison()


def comparison():
    print("| Problem | Variables | PF | auto | Off by | Stated error | ms | FORM | FORM / PF | ms |")
    print("|---|" + "--:|" * 9)
    ratios, our_times, their_times, ours_near, theirs_near = [], [], [], 0, 0
    for problem in PUBLIC:
        # Each round has its own seed, as a repeated one would be answered from memory.
        (pf, error), ours = median_time(lambda seed, problem=problem: solve_afresh(problem, seed))
        form = openturns_form(problem)
        form_pf, theirs = median_time(lambda _, form=form: form())
        ratios.append(ours / theirs)
        our_times.append(ours)
        their_times.append(theirs)
        ours_near += abs(pf / problem.pf - 1) <= 0.1
        theirs_near += form_pf is not None and abs(form_pf / problem.pf - 1) <= 0.1
        shown = "fails | " if form_pf is None else f"{form_pf:.3e} | {form_pf / problem.pf:.3g}"
        print(
            f"| {problem.name} | {len(problem.variables)} | {problem.pf:.3e} | {pf:.3e} | "
            f"{pf / problem.pf - 1:+.2%} | {error / pf:.2%} | {ours * 1e3:.0f} | "
            f"{shown} | {theirs * 1e3:.1f} |"
        )
    ours, theirs = statistics.median(our_times), statistics.median(their_times)
    print(f"\nWithin 10 %: auto on {ours_near} of {len(PUBLIC)}, FORM on {theirs_near}.")
    print(f"Median times: auto {ours * 1e3:.0f} ms, FORM {theirs * 1e3:.1f} ms.")
    print(f"Median time ratio: {statistics.median(ratios):.0f}.")


def coverage(problems, seeds):
    print("| Problem | PF | Mean off by | Worst off by | Stated error | Within 1 | Within 2 | Refused | ms |")
    print("|---|" + "--:|" * 8)
    all_misses = []
    for problem in problems:
        results, start = [], time.perf_counter()
        for seed in range(seeds):
            try:
                results.append(problem.solve(seed=seed))
            except xl.ArgumentError:
                results.append((math.nan, math.nan))
        elapsed = (time.perf_counter() - start) / seeds
        pfs, errors = np.array(results).T / problem.pf
        misses = np.abs(pfs - 1) / errors
        all_misses += list(misses)
        print(
            f"| {problem.name} | {problem.pf:.3e} | {np.nanmean(pfs) - 1:+.2%} | "
            f"{np.nanmax(abs(pfs - 1)):.2%} | {np.nanmean(errors):.2%} | {np.mean(misses < 1):.0%} | "
            f"{np.mean(misses < 2):.0%} | {np.isnan(pfs).sum()} | {elapsed * 1e3:.0f} |",
            flush=True,
        )
    shares = ", ".join(f"{np.mean(np.array(all_misses) < count):.1%}" for count in (1, 2, 3))
    print(f"\nOf {len(all_misses)} runs, within 1, 2 and 3 stated errors: {shares}.")
    print("A normal error would give 68.3%, 95.4%, 99.7%.")


def solve_afresh(problem, seed):
    parse.cache_clear()
    return problem.solve(seed=seed)


def median_time(run):
    """The first round's result, and the median time of all."""
    results, times = [], []
    for number in range(ROUNDS):
        start = time.perf_counter()
        results.append(run(number))
        times.append(time.perf_counter() - start)
    return results[0], statistics.median(times)


def openturns_form(problem):
    """A function that runs FORM with Abdo and Rackwitz's solver from the mean. Setting up is not timed."""
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    half_width = math.sqrt(3)
    marginals = {
        "normal": ot.Normal,
        "lognormal": lambda mean, sd: ot.LogNormalMuSigma(mean, sd).getDistribution(),
        "gumbel": lambda mean, sd: ot.GumbelMuSigma(mean, sd).getDistribution(),
        "exponential": lambda mean, sd: ot.Exponential(1 / sd, mean - sd),
        "uniform": lambda mean, sd: ot.Uniform(mean - half_width * sd, mean + half_width * sd),
    }
    joint = ot.JointDistribution([marginals[name](mean, sd) for _, mean, sd, name in problem.variables])
    # None of these problems has a sign before a power, where the two syntaxes differ.
    formula = re.sub(r"pi\(\)", "pi_", problem.expression.lower())
    function = ot.SymbolicFunction([row[0] for row in problem.variables], [formula])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(joint)), ot.Less(), 0)

    def run():
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint(joint.getMean())
        algorithm = ot.FORM(solver, event)
        try:
            algorithm.run()
        except (RuntimeError, TypeError):
            return None
        return algorithm.getResult().getEventProbability()

    return run


if __name__ == "__main__":
    main()
