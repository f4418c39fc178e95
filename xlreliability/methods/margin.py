"""The margin of a strength over a load, and the probabilities that follow from it."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from xlreliability.errors import require
from xlreliability.methods.distributions import check_mean, log_variance
from xlreliability.methods.interference import reliability_index


class Margin(NamedTuple):
    """A normal variable that is above 0 as often as the part survives. With sd 0 the outcome is certain."""

    mean: Any
    sd: Any

    def survival(self) -> Any:
        return self._chance(self.mean, if_safe=1.0)

    def failure(self) -> Any:
        return self._chance(-self.mean, if_safe=0.0)

    def beta(self) -> Any:
        require(
            (self.sd > 0) | (self.mean <= 0),
            "failure is impossible, or too rare for any number, so it has no index; use PF_INTERFERENCE",
        )
        require(self.sd > 0, "failure is certain, so it has no index; use PF_INTERFERENCE")
        return self.mean / self.sd

    def _chance(self, distance: Any, if_safe: float) -> Any:
        scattered, chance = self.sd != 0, ndtr(distance / self.sd)
        # On a single case, np.where would cost more than all the rest.
        if scattered is np.True_:
            return chance
        return np.where(scattered, chance, np.where(self.mean > 0, if_safe, 1 - if_safe))


def between(mR: Any, sR: Any, mQ: Any, sQ: Any, distR: str, distQ: str, rho: Any = None) -> Margin:
    """The margin of R over Q, which are independent where there is no rho."""
    if distR == distQ == "normal":
        # As a sum of squares, the variance cannot round to below 0 at rho = 1.
        spread = np.hypot(sR, sQ) if rho is None else np.hypot(sR - rho * sQ, sQ * (1 - rho**2) ** 0.5)
        return Margin(mR - mQ, spread)
    check_mean(distR, mR, "mR")
    check_mean(distQ, mQ, "mQ")
    if distR == distQ == "lognormal":
        return _lognormal(mR, sR, mQ, sQ, rho)
    if rho is not None:
        require(
            rho == 0,
            f"rho is {{rho}}; it must be 0 for {distR} against {distQ}, as only two normal or two lognormal "
            "variables can be correlated here. PF_LIMIT_STATE takes a correlation for any pair",
            rho=rho,
        )
    index = reliability_index(mR, sR, mQ, sQ, distR, distQ)
    require(
        ~np.isnan(index),
        f"the integral of {distR} against {distQ} does not converge; check the size and units of sR and sQ",
    )
    certain = np.isinf(index)
    return Margin(np.where(certain, np.sign(index), index), np.where(certain, 0.0, 1.0))


def _lognormal(mR: Any, sR: Any, mQ: Any, sQ: Any, rho: Any) -> Margin:
    of_strength, of_load = log_variance(mR, sR), log_variance(mQ, sQ)
    variance = of_strength + of_load
    if rho is not None:
        product = sR / mR * sQ / mQ
        covariance, limit = np.log1p(rho * product), np.sqrt(of_strength * of_load)
        require(
            np.abs(covariance) <= limit * (1 + 1e-14),
            "rho is {rho}; for lognormal variables with these means and deviations it must be from {least} "
            "to {most}",
            rho=rho,
            least=np.expm1(-limit) / product,
            most=np.expm1(limit) / product,
        )
        variance = np.maximum(variance - 2 * covariance, 0.0)
    return Margin(np.log(mR / mQ) + (of_load - of_strength) / 2, np.sqrt(variance))
