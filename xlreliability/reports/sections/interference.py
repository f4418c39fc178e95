"""Load against strength, for the weakest checks."""

import math
from typing import NamedTuple

import numpy as np

from xlreliability.arguments import as_rows, is_blank, read_number
from xlreliability.methods.distributions import fit, from_standard_normal
from xlreliability.reports import numbers
from xlreliability.reports.document import Axis, Paragraph, Plot, Plots, Section, Series
from xlreliability.reports.reading.checks import Check, check_name
from xlreliability.reports.reading.findings import Findings

_MOST_PLOTS = 4
_LOAD, _STRENGTH, _OVERLAP = "#D55E00", "#1F5FA8", "#B9BFC6"


class _Variable(NamedTuple):
    name: str
    mean: float
    sd: float
    distribution: str = "normal"

    def __str__(self) -> str:
        if not self.sd:
            return f"{self.name}: {numbers.plain(self.mean, 4)}, fixed."
        mean, sd = numbers.plain(self.mean, 4), numbers.plain(self.sd, 3)
        return f"{self.name}: {self.distribution}, mean\u00a0{mean}, sd\u00a0{sd}."


def interference_section(found: Findings) -> Section:
    drawable = (c for c in found.checks if c.function != "PF_LIMIT_STATE" and not math.isnan(c.pf))
    plots = [_plot(found, check) for check, _ in zip(drawable, range(_MOST_PLOTS), strict=False)]
    note = Paragraph("A part can fail where the curves overlap. That area is not PF itself.")
    return Section("Load against strength", [Plots(plots), note] if plots else [])


def _plot(found: Findings, check: Check) -> Plot:
    load, strength, axis = _variables(found, check)
    with np.errstate(all="ignore"):
        # Each variable gets points of its own, as one may be far narrower than the other.
        ends = [
            from_standard_normal(v.distribution, np.array([-3.6, 3.6]), v.mean, v.sd)
            for v in (load, strength)
        ]
        low, high = float(np.min(ends)), float(np.max(ends))
        room = (high - low) * 0.04 or abs(high) * 0.1 or 1
        stretches = [*ends, (low - room, high + room)]
        x = np.unique([np.linspace(a - (b - a) * 0.01, b + (b - a) * 0.01, 150) for a, b in stretches])
        densities = {
            v: np.nan_to_num(fit(v.distribution, np.float64(v.mean), np.float64(v.sd)).density(x), posinf=0)
            for v in (load, strength)
            if v.sd
        }
    peak = max((float(density.max()) for density in densities.values()), default=1.0)
    series = [
        Series(v.name, x.tolist(), densities[v].tolist(), colour=colour)
        if v.sd
        else Series(v.name, [v.mean] * 2, [0, peak], colour=colour)
        for v, colour in ((load, _LOAD), (strength, _STRENGTH))
    ]
    if len(densities) == 2:
        series.insert(0, Series("", x.tolist(), np.minimum(*densities.values()).tolist(), "area", _OVERLAP))
    pf = numbers.failure(check.pf)
    caption = f"PF {pf if pf[0] in '<>' else '= ' + pf}. {strength} {load}"
    x_axis, y_axis = Axis(axis, low - room, high + room), Axis("Density", 0, peak * 1.08, ticks=False)
    return Plot(check_name(check, found.labels), x_axis, y_axis, series, caption=caption)


def _variables(found: Findings, check: Check) -> tuple[_Variable, _Variable, str]:
    """The load, the strength, and what the axis measures."""
    args = [as_rows(arg)[0][0] for arg in check.args]
    if check.function == "P_MARGIN":
        n, sn = (read_number("", arg) for arg in args)
        return _Variable("Limit", 1, 0), _Variable("Safety factor", n, sn), "Strength over load"
    if check.function == "QUANTILE_SAFETY":
        n, vR, vQ = (read_number("", arg) for arg in args)
        return _Variable("Load", 1, vQ), _Variable("Strength", n, n * vR), "In units of the mean load"
    mR, sR, mQ, sQ = (read_number("", arg) for arg in args[:4])
    distR, distQ = (
        "normal" if is_blank(arg) else str(arg).strip().lower() for arg in [*args, None, None][4:6]
    )
    unit = found.labels.argument_units(check.source, "_INTERFERENCE").get("mR", "")
    axis = f"Load and strength, {unit}" if unit else "Load and strength"
    return _Variable("Load", mQ, sQ, distQ), _Variable("Strength", mR, sR, distR), axis
