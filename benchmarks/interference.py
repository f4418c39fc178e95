"""Time and error of PF_INTERFERENCE beside OpenTURNS, the reliability package and scipy's quad.

Run from the repository root, with the `benchmark` extra installed:

    python -m benchmarks.interference [--sweep CASES_FOR_EACH_PAIR] [--seed SEED]

Times are processor time, the best of several runs. The peers are handed fitted parameters, while our time
includes the fit from mean and deviation. Errors are relative, against mpmath. Exits 1 if the sweep finds an
error above 1e-8.
"""

import argparse
import math
import sys
import time
import warnings

import matplotlib
import numpy as np
import openturns as ot
from scipy import integrate, stats

from tests.methods import reference
from xlreliability import pf_interference
from xlreliability.methods.distributions import NAMES

PROMISED_ERROR = 1e-8
# OpenTURNS is timed on the first 50 cases, as it takes them one at a time. This is agreement with it.
PEER_ERROR = 1e-6
OPENTURNS = {
    "normal": ot.Normal,
    "lognormal": ot.LogNormal,
    "weibull": ot.WeibullMin,
    "gamma": ot.Gamma,
    "gumbel": ot.Gumbel,
    "exponential": ot.Exponential,
    "uniform": ot.Uniform,
}
SINGLE_CASES = [
    (413, 56, 257, 39.4, "weibull", "lognormal"),
    (280, 40, 100, 30, "weibull", "normal"),
    (223.2449, 81.1376, 652.754, 2596.05, "weibull", "lognormal"),
    (413, 0.05, 257, 60, "weibull", "gamma"),
    (900, 45, 257, 39.4, "weibull", "gumbel"),
    (900, 45, 257, 20, "gamma", "gumbel"),
]


def seconds(task, runs=3):
    """The least processor time of one call."""
    best = math.inf
    for _ in range(runs):
        start, calls = time.process_time(), 0
        # Windows counts processor time in steps of 16 ms.
        while (spent := time.process_time() - start) < 0.1:
            task()
            calls += 1
        best = min(best, spent / calls)
    return best


def parameters(name, mean, sd):
    """The arguments of OpenTURNS' constructor."""
    by_moments = {
        "lognormal": ot.LogNormalMuSigma,
        "weibull": ot.WeibullMinMuSigma,
        "gamma": ot.GammaMuSigma,
        "gumbel": ot.GumbelMuSigma,
    }
    if name in by_moments:
        return tuple(by_moments[name](mean, sd).evaluate())
    half = math.sqrt(3) * sd
    return {"normal": (mean, sd), "exponential": (1 / sd, mean - sd), "uniform": (mean - half, mean + half)}[
        name
    ]


def with_openturns(mR, sR, mQ, sQ, distR, distQ):
    strength, load = parameters(distR, mR, sR), parameters(distQ, mQ, sQ)
    return lambda: (OPENTURNS[distR](*strength) - OPENTURNS[distQ](*load)).computeCDF(0.0)


def with_reliability(mR, sR, mQ, sQ, distR, distQ):
    from reliability import Distributions
    from reliability.Other_functions import stress_strength

    def build(name, mean, sd):
        if name == "gumbel":
            raise ValueError("its Gumbel is that of the smallest value")
        first, second, *_ = parameters(name, mean, sd)
        arguments = (1 / second, first) if name == "gamma" else (first, second)
        return getattr(Distributions, f"{name.title()}_Distribution")(*arguments)

    strength, load = build(distR, mR, sR), build(distQ, mQ, sQ)
    return lambda: stress_strength(load, strength, show_plot=False, print_results=False, warn=False)


def with_quad(mR, sR, mQ, sQ, distR, distQ):
    def build(name, mean, sd):
        first, second, *_ = parameters(name, mean, sd)
        return {
            "normal": lambda: stats.norm(first, second),
            "lognormal": lambda: stats.lognorm(second, scale=math.exp(first)),
            "weibull": lambda: stats.weibull_min(second, scale=first),
            "gamma": lambda: stats.gamma(first, scale=1 / second),
            "gumbel": lambda: stats.gumbel_r(second, first),
        }[name]()

    strength, load = build(distR, mR, sR), build(distQ, mQ, sQ)
    limits = strength.ppf(1e-40), strength.isf(1e-16)
    return lambda: integrate.quad(lambda x: strength.pdf(x) * load.sf(x), *limits, epsabs=0, epsrel=1e-8)[0]


def single_calls():
    print("One call: relative error, and time as a multiple of ours\n")
    peers = {"OpenTURNS": with_openturns, "reliability": with_reliability, "quad": with_quad}
    print(f"{'pair':20}{'PF':>10}{'ours':>18}" + "".join(f"{name:>20}" for name in peers))
    for case in SINGLE_CASES:
        truth = float(reference.failure(*case))
        ours = seconds(lambda case=case: pf_interference(*case))
        line = f"{case[4] + '/' + case[5]:20}{truth:10.3e}"
        line += f"{abs(pf_interference(*case) / truth - 1):10.0e}{ours * 1e6:5.0f} µs"
        for prepare in peers.values():
            try:
                task = prepare(*case)
                line += f"{abs(task() / truth - 1):11.0e}{seconds(task) / ours:8.1f}x"
            except ValueError:
                line += f"{'cannot':>20}"
        print(line, flush=True)


def arrays(random):
    print("\n10,000 different cases: our rate over OpenTURNS' (strength in rows, load in columns)")
    print(f"* marks a pair where it differs from us by over {PEER_ERROR:g} on any of its 50 cases\n")
    bounds = [(350, 600), (40, 90), (200, 300), (25, 60)]
    cases = np.array([random.uniform(low, high, 10_000) for low, high in bounds])
    ratios, our_times = {}, {}
    print(f"{'':12}" + "".join(f"{name:>12}" for name in NAMES))
    for distR in NAMES:
        line = f"{distR:12}"
        for distQ in NAMES:
            pair = distR, distQ
            tasks = [with_openturns(*case, *pair) for case in cases.T[:50].tolist()]
            ours = pf_interference(*cases[:, :50], *pair)
            right = np.allclose([task() for task in tasks], ours, rtol=PEER_ERROR, atol=0)
            our_times[pair] = seconds(lambda pair=pair: pf_interference(*cases, *pair), runs=2) / 10_000
            theirs = seconds(lambda tasks=tasks: [task() for task in tasks], runs=2) / len(tasks)
            ratios[pair] = theirs / our_times[pair]
            line += f"{ratios[pair]:11.1f}{' ' if right else '*'}"
        print(line, flush=True)
    main_pair, least = ("weibull", "lognormal"), min(ratios, key=ratios.get)
    print(f"\nweibull/lognormal: {ratios[main_pair]:.1f}x, at {our_times[main_pair] * 1e6:.1f} µs a case")
    print(f"least, {'/'.join(least)}: {ratios[least]:.1f}x, at {our_times[least] * 1e6:.1f} µs a case")


def sweep(seed, count):
    print(f"\nAgainst mpmath, {count} cases of each pair with a PF of 1e-30 or more", flush=True)
    results = [
        (float(abs(pf_interference(*case) / truth - 1)), float(truth), case)
        for case, truth in reference.sweep(seed, count)
    ]
    errors, truths, _ = zip(*results, strict=True)
    worst, _, case = max(results)
    print(f"{len(results)} cases, {sum(truth < 1e-15 for truth in truths)} of them below 1e-15")
    print(f"median error {np.median(errors):.1e}, greatest {worst:.1e} at {case}")
    return worst <= PROMISED_ERROR


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--sweep", type=int, default=10, help="cases of each pair to check against mpmath")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    matplotlib.use("agg")
    ot.Log.Show(ot.Log.NONE)
    warnings.simplefilter("ignore")
    single_calls()
    arrays(np.random.default_rng(options.seed))
    return 0 if sweep(options.seed, options.sweep) else 1


if __name__ == "__main__":
    sys.exit(main())
