"""The seven distributions as scipy.stats has them."""

import numpy as np
from scipy import optimize, stats


def scipy_law(name, mean, sd):
    cv = sd / mean
    if name == "weibull":
        shape = optimize.brentq(
            lambda k: stats.weibull_min.std(k) / stats.weibull_min.mean(k) - cv, 0.1, 200, xtol=1e-14
        )
        return stats.weibull_min(shape, scale=mean / stats.weibull_min.mean(shape))
    gumbel_scale = sd / stats.gumbel_r.std()
    return {
        "normal": lambda: stats.norm(mean, sd),
        "lognormal": lambda: stats.lognorm(np.sqrt(np.log(1 + cv**2)), scale=mean / np.sqrt(1 + cv**2)),
        "gamma": lambda: stats.gamma(1 / cv**2, scale=mean * cv**2),
        "gumbel": lambda: stats.gumbel_r(mean - stats.gumbel_r.mean() * gumbel_scale, gumbel_scale),
        "exponential": lambda: stats.expon(mean - sd, sd),
        "uniform": lambda: stats.uniform(mean - np.sqrt(3) * sd, 2 * np.sqrt(3) * sd),
    }[name]()
