import numpy as np
import pytest
from numpy.testing import assert_allclose

from xlreliability import spindle_deflection, spindle_span


def beam_model(F, a, l, d_span, d_nose, bore, k_front, k_rear, E):
    """Places and deflections of eight Euler-Bernoulli finite elements on two springs."""
    x = np.concatenate([np.linspace(0, l, 5), np.linspace(l, l + a, 5)[1:]])
    stiffness = np.zeros((18, 18))
    for i, h in enumerate(np.diff(x)):
        inertia = np.pi * ((d_span if i < 4 else d_nose) ** 4 - bore**4) / 64
        shape = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
        lengths = np.array([1, h, 1, h])
        stiffness[2 * i : 2 * i + 4, 2 * i : 2 * i + 4] += (
            E * inertia / h**3 * shape * np.outer(lengths, lengths)
        )
    stiffness[0, 0] += k_rear
    stiffness[8, 8] += k_front
    return x, np.linalg.solve(stiffness, F * np.eye(18)[16])[::2]


@pytest.mark.parametrize("seed", range(10))
def test_the_deflection_line_is_that_of_a_beam_model(seed):
    lows, highs = [-5000, 40, 150, 60, 60, 0, 1e5, 1e5, 7e4], [5000, 200, 700, 120, 140, 50, 2e6, 2e6, 2.1e5]
    args = np.random.default_rng(seed).uniform(lows, highs)
    x, deflections = beam_model(*args)
    assert_allclose(spindle_deflection(*args, x), deflections, rtol=1e-7)
    assert spindle_deflection(*args) == pytest.approx(deflections[-1], rel=1e-7)


def test_the_best_span_is_the_stiffest():
    random = np.random.default_rng(1)
    a, k_front, k_rear = 10 ** random.uniform([[0.5], [3], [3]], [[3], [9], [9]], (3, 300))
    span = spindle_span(a, 80, 40, k_front, k_rear)
    c = 6 * 210000 * np.pi * (80**4 - 40**4) / 64
    assert_allclose(span**3, c * span / (k_front * a) + c * (1 / k_front + 1 / k_rear), rtol=1e-12)
    shorter, best, longer = (
        spindle_deflection(3000, a, span * step, 80, 100, 40, k_front, k_rear) for step in (0.999, 1, 1.001)
    )
    assert np.all((best < shorter) & (best < longer))


def test_a_table_of_x_may_overshoot_the_nose_by_a_rounding():
    args = (3000, 100, 300, 80, 100, 40, 6e5, 3e5)
    assert spindle_deflection(*args, x=np.nextafter(400, 500)) == pytest.approx(spindle_deflection(*args))
    with pytest.raises(ValueError, match=r"x is 401; it must be at most l \+ a, which is 400"):
        spindle_deflection(*args, x=401)


def test_the_bore_must_fit_the_shaft():
    with pytest.raises(
        ValueError, match="SPINDLE_DEFLECTION: bore is 70; it must be less than d_nose, which is 60"
    ):
        spindle_deflection(3000, 100, 300, 80, 60, 70, 6e5, 3e5)
    with pytest.raises(ValueError, match="SPINDLE_SPAN: bore is 80; it must be less than d_span"):
        spindle_span(100, 80, 80, 6e5, 3e5)
