"""What a solver answers."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlreliability.arguments import Array


@dataclass(frozen=True)
class Estimate:
    """A probability from sampling, with its standard error."""

    value: float
    error: float

    @classmethod
    def from_runs(cls, results: Array) -> "Estimate":
        """The mean of four or more independent results. Its error is the deviation of Student's t."""
        mean = float(results.mean())
        return cls(mean, mean and mean * float(np.std(results / mean)) / math.sqrt(len(results) - 3))

    @property
    def relative_error(self) -> float:
        return self.error / self.value if self.value else float("inf")


@dataclass(frozen=True)
class Solution:
    """PF and P are both kept, as 1 minus the one loses the digits of the other."""

    pf: float
    p: float
    beta: float
    # Of the sampling, where there is any.
    error: float = 0.0

    @classmethod
    def from_beta(cls, beta: float) -> "Solution":
        return cls(float(special.ndtr(-beta)), float(special.ndtr(beta)), beta)

    @classmethod
    def from_estimate(cls, estimate: Estimate, of_failure: bool) -> "Solution":
        # The last bits differ between processors and between builds of the linear algebra.
        value, error = float(f"{estimate.value:.7g}"), float(f"{estimate.error:.4g}")
        quantile = float(special.ndtri(value))
        if of_failure:
            return cls(value, 1 - value, 0.0 - quantile, error)
        return cls(1 - value, value, quantile, error)
