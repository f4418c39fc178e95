"""Refusing a formula that has no value where it matters."""

import numpy as np

from xlreliability.errors import ArgumentError
from xlreliability.methods.solvers.auto import sampler_for, survey_modes
from xlreliability.methods.solvers.events import Undefined
from xlreliability.methods.solvers.space import Space

# A normal variable reaches every value, so that most formulas are undefined somewhere.
_TOLERATED_SHARE = 0.005
_ALWAYS_TOLERATED = 1e-12


def require_defined(space: Space, probability: float, rng: np.random.Generator) -> None:
    """`probability` is the result, PF or P, to which the undefined cases might belong."""
    if not space.formula.program.may_be_undefined:
        return
    tolerated = max(_TOLERATED_SHARE * probability, _ALWAYS_TOLERATED)
    event = Undefined(space)
    surveys = survey_modes(event, tolerated / 1000, rng)
    if surveys[0].probability < tolerated / 10:
        return
    sampler = sampler_for(event, surveys, rng)
    sampler.sample(space.batch)
    if sampler.estimate.value <= tolerated:
        return
    cause = space.formula.program.why_undefined(space.values(sampler.heaviest_point[:, None])[:, 0])
    raise ArgumentError(
        f"expression is undefined with a probability of {sampler.estimate.value:.2g}, too much to leave out. "
        f"In one such case, {cause}. Use IF to say what happens there, or a distribution that cannot go there"
    )
