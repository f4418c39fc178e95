"""Limit states with known answers: the public benchmark set, and harder ones built to have a closed form."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import integrate, signal, stats
from scipy.special import gammainc, gammaincc, ndtr

import xlreliability as xl


@dataclass(frozen=True)
class Problem:
    name: str
    expression: str
    variables: list
    pf: float
    published: float | None = None
    corr: list | None = None

    def solve(self, method="auto", seed=None):
        """PF and its standard error."""
        args = self.expression, self.variables, method, self.corr, None, seed
        return xl.pf_limit_state(*args), xl.pf_limit_state_error(*args)


def standard(count):
    return alike(count, 0, 1, "normal")


def alike(count, mean, sd, distribution):
    return [[f"x{i}", mean, sd, distribution] for i in range(1, count + 1)]


def each(pattern, count, joint="+", first=1):
    return joint.join(pattern.format(f"x{i}") for i in range(first, count + 1))


def expect(function, lo=-12, hi=12):
    """The mean of a function of one standard normal variable."""
    u = np.linspace(lo, hi, 100_001)
    return float(integrate.trapezoid(function(u) * stats.norm.pdf(u), u))


def any_of(*probabilities):
    return -math.expm1(sum(math.log1p(-p) for p in probabilities))


def tail_of_sum(distribution, count, limit, cells=2**14):
    """The probability that `count` positive variables add up to more than `limit`, by convolution."""
    edges = (np.arange(cells + 1) - 0.5) * limit / (cells - 0.5)
    one = -np.diff(distribution.sf(edges))
    total = one
    for _ in range(count - 1):
        total = signal.fftconvolve(total, one)[:cells]
    return 1 - total.sum()


def equicorrelated(count, rho):
    return (rho + (1 - rho) * np.eye(count)).tolist()


PUBLIC = [
    Problem(**problem)
    for problem in json.loads((Path(__file__).parent / "data/limit_states.json").read_text())["problems"]
]

HARD = [
    Problem("one half", "x1+x2^3", standard(2), 0.5),
    Problem("plane at 1e-9", f"6*SQRT(5)-({each('{}', 5)})", standard(5), ndtr(-6)),
    Problem("plane at 1e-33", "12*SQRT(2)-x1-x2", standard(2), ndtr(-12)),
    Problem("plane, 100 variables", f"60-({each('{}', 100)})", standard(100), ndtr(-6)),
    Problem("two planes, 100 variables", f"2500-({each('{}', 100)})^2", standard(100), 2 * ndtr(-5)),
    Problem(
        "100 gamma variables", f"135-({each('{}', 100)})", alike(100, 1, 0.5, "gamma"), gammaincc(400, 540)
    ),
    Problem("50 exponentials, low", f"{each('{}', 50)}-20", alike(50, 1, 1, "exponential"), gammainc(50, 20)),
    Problem(
        "10 exponentials, high", f"40-({each('{}', 10)})", alike(10, 1, 1, "exponential"), gammaincc(10, 40)
    ),
    Problem("outside a circle", "40-x1^2-x2^2", standard(2), math.exp(-20)),
    Problem("outside a sphere, 5", f"50-SUMSQ({each('{}', 5, ',')})", standard(5), stats.chi2.sf(50, 5)),
    Problem("outside a sphere, 20", f"75-SUMSQ({each('{}', 20, ',')})", standard(20), stats.chi2.sf(75, 20)),
    Problem(
        "outside a sphere, 100", f"190-SUMSQ({each('{}', 100, ',')})", standard(100), stats.chi2.sf(190, 100)
    ),
    Problem("small ball", "(x1-3)^2+(x2-3)^2+x3^2-0.01", standard(3), stats.ncx2.cdf(0.01, 3, 18)),
    Problem("the mean fails", "x1^2+x2^2-1E-8", standard(2), -math.expm1(-5e-9)),
    Problem("thin slab", "ABS((x1+x2)/SQRT(2)-3)-1E-4", standard(2), ndtr(-2.9999) - ndtr(-3.0001)),
    Problem(
        "thin ring", "ABS(SQRT(x1^2+x2^2)-3)-0.001", standard(2), stats.chi(2).cdf([2.999, 3.001]) @ [-1, 1]
    ),
    Problem("series of 20", f"MIN({each('5-{}', 20, ',')})", standard(20), any_of(*[ndtr(-5)] * 20)),
    Problem("series of 100", f"5.5-MAX({each('{}', 100, ',')})", standard(100), any_of(*[ndtr(-5.5)] * 100)),
    Problem(
        "series of 30, as a ratio",
        f"10/MAX({each('{}', 30, ',')})-1",
        alike(30, 5, 1, "normal"),
        any_of(*[ndtr(-5)] * 30),
    ),
    Problem(
        "series of 10, correlated",
        f"MIN({each('5-{}', 10, ',')})",
        standard(10),
        expect(lambda u: -np.expm1(10 * stats.norm.logcdf((5 - 0.8**0.5 * u) / 0.2**0.5))),
        corr=equicorrelated(10, 0.8),
    ),
    Problem(
        "series in unlike units",
        "MIN(1E6*(ABS(x1-4)-0.01), 1E-3*(5-x2))",
        standard(2),
        any_of(ndtr(-3.99) - ndtr(-4.01), ndtr(-5)),
    ),
    Problem("parallel of 5", f"MAX({each('2-{}', 5, ',')})", standard(5), ndtr(-2) ** 5),
    Problem("parallel of 10", f"MAX({each('1-{}', 10, ',')})", standard(10), ndtr(-1) ** 10),
    Problem("parallel of 25", f"MAX({each('{}', 25, ',')})", standard(25), 0.5**25),
    Problem(
        "parallel behind a series",
        f"MIN(6-x7, 1E4*MAX({each('1.5-{}', 6, ',')}))",
        standard(7),
        any_of(ndtr(-6), ndtr(-1.5) ** 6),
    ),
    Problem(
        "parallel of 20, one load",
        f"MAX({each('3+{}', 21, ',', first=2)})-x1",
        standard(21),
        expect(lambda u: ndtr(u - 3) ** 20),
    ),
    Problem(
        "series of 40, one load",
        f"MIN({each('7+{}', 41, ',', first=2)})-x1",
        standard(41),
        expect(lambda u: -np.expm1(40 * stats.norm.logcdf(7 - u))),
    ),
    Problem(
        "3 parallel groups of 4",
        "MIN(2-MIN(x1,x2,x3,x4), 2-MIN(x5,x6,x7,x8), 2-MIN(x9,x10,x11,x12))",
        standard(12),
        any_of(*[ndtr(-2) ** 4] * 3),
    ),
    Problem(
        "4 series groups of 3",
        "3-MIN(MAX(x1,x2,x3), MAX(x4,x5,x6), MAX(x7,x8,x9), MAX(x10,x11,x12))",
        standard(12),
        any_of(*[ndtr(-3)] * 3) ** 4,
    ),
    Problem("sum of 8 ABS", f"19-({each('ABS({})', 8)})", standard(8), tail_of_sum(stats.halfnorm, 8, 19)),
    Problem(
        "10 heavy tails",
        f"120-({each('{}', 10)})",
        alike(10, 1, 1, "lognormal"),
        tail_of_sum(stats.lognorm(math.log(2) ** 0.5, scale=0.5**0.5), 10, 120),
    ),
    Problem(
        "100 heavy tails",
        f"190-({each('{}', 100)})",
        alike(100, 1, 1, "lognormal"),
        tail_of_sum(stats.lognorm(math.log(2) ** 0.5, scale=0.5**0.5), 100, 190),
    ),
    Problem("3 out of 8", f"2.5-({each('({}>3)', 8)})", standard(8), stats.binom.sf(2, 8, ndtr(-3))),
    Problem("TRUE or FALSE", "x1+x2<8", standard(2), ndtr(-8 / 2**0.5)),
    Problem(
        "flat, with a box", "IF(AND(x1>4,x1<4.1,x2>3),-1,1)", standard(2), (ndtr(-4) - ndtr(-4.1)) * ndtr(-3)
    ),
    Problem("flat, 50 variables", f"SIGN(40-({each('{}', 50)}))", standard(50), ndtr(-40 / 50**0.5)),
    Problem("stairs", "5-INT(x1)", standard(1), ndtr(-5)),
    Problem("jump against the slope", "IF(x1<-5,-1,6-x1)", standard(1), ndtr(-5) + ndtr(-6)),
    Problem(
        "smooth cliff", "6-x1-EXP(40*(x2-5))", standard(2), expect(lambda u: ndtr(np.exp(40 * (u - 5)) - 6))
    ),
    Problem(
        "smooth cliff, 50 variables",
        f"6-({each('{}', 50, first=2)})/7-EXP(40*(x1-5))",
        standard(50),
        expect(lambda u: ndtr(np.exp(40 * (u - 5)) - 6)),
    ),
    Problem("product of margins", "(5-x1)*(5.5+x2)*(6-x3)", standard(3), ndtr(-5) + ndtr(-5.5) + ndtr(-6)),
    Problem(
        "island behind a hollow",
        "(1+x1^2+x2^2)*((x1-4)^2+(x2-4)^2-0.04)",
        standard(2),
        stats.ncx2.cdf(0.04, 2, 32),
    ),
    Problem(
        "island beside a plane",
        "(6+x1)*((x1-3)^2+(x2-2)^2-1E-4)",
        standard(2),
        stats.ncx2.cdf(1e-4, 2, 13) + ndtr(-6),
    ),
    Problem(
        "end of a curved valley",
        "100*(x2-x1^2)^2+(x1-2)^2-0.01",
        standard(2),
        expect(lambda u: 2 * stats.norm.pdf(u**2) * np.sqrt(np.abs(0.01 - (u - 2) ** 2)) / 10, 1.9, 2.1),
    ),
    Problem("waves", "5.5-x2+SIN(6*x1)", standard(2), expect(lambda u: ndtr(-5.5 - np.sin(6 * u)))),
    Problem("sharp parabola", "5-x2+1000*x1^2", standard(2), expect(lambda u: ndtr(-5 - 1000 * u**2), -1, 1)),
    Problem(
        "concave paraboloid, 30",
        f"9-x1-0.1*({each('{}^2', 30, first=2)})",
        standard(30),
        integrate.quad(lambda s: stats.chi2.pdf(s, 29) * ndtr(0.1 * s - 9), 0, 300, epsabs=0)[0],
    ),
    Problem(
        "corner of a uniform cube", f"{each('{}', 6)}-0.1", alike(6, 0.5, 12**-0.5, "uniform"), 0.1**6 / 720
    ),
]
