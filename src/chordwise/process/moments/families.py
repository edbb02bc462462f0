"""Families of distributions, each as a scale times a distribution of a certain form.

A form is an array (row, parameter). Its first parameter is ln(width), where the width is near the
coefficient of variation, so that all families are searched over the same range.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import gammainc, gammaln, ndtr

from chordwise.core.arrays import Floats, Ints

WIDTHS = (0.002, 3.0)


class Family(Protocol):
    @property
    def limits(self) -> tuple[tuple[float, float], ...]:
        """Where the surfaces end, for each parameter of the form, before its logarithm."""

    def log_moments(self, form: Floats, orders: Ints) -> Floats:
        """ln m_k as (row, order), at a scale of 1."""

    def share_below(self, form: Floats, size: Floats, order: int) -> Floats:
        """The share of m_k from particles below sizes (row, size), at a scale of 1."""

    def parameters(self, form: Floats, log_scale: Floats) -> dict[str, Floats]:
        """As textbooks name them."""


@dataclass(frozen=True)
class PowerOfGamma:
    """(size / scale) ** power has a gamma distribution: Weibull, gamma, and what lies between."""

    gamma_shape_and_power: Callable[[Floats], tuple[Floats, Floats]]
    names: tuple[str, str]  # of those two; empty for one that the family fixes
    limits: tuple[tuple[float, float], ...] = (WIDTHS,)

    def log_moments(self, form: Floats, orders: Ints) -> Floats:
        shape, power = self.gamma_shape_and_power(np.exp(form))
        return gammaln(shape + orders / power) - gammaln(shape)

    def share_below(self, form: Floats, size: Floats, order: int) -> Floats:
        shape, power = self.gamma_shape_and_power(np.exp(form))
        return gammainc(shape + order / power, np.exp(np.minimum(power * np.log(size), 700)))

    def parameters(self, form: Floats, log_scale: Floats) -> dict[str, Floats]:
        pairs = zip(self.names, self.gamma_shape_and_power(np.exp(form)), strict=True)
        return {name: values[:, 0] for name, values in pairs if name} | {"scale": np.exp(log_scale)}


class LogNormal:
    limits = (WIDTHS,)

    def log_moments(self, form: Floats, orders: Ints) -> Floats:
        return (orders * np.exp(form)) ** 2 / 2

    def share_below(self, form: Floats, size: Floats, order: int) -> Floats:
        sigma = np.exp(form)
        return ndtr(np.log(size) / sigma - order * sigma)

    def parameters(self, form: Floats, log_scale: Floats) -> dict[str, Floats]:
        return {"mu": log_scale, "sigma": np.exp(form[:, 0])}


class Normal:
    """Its moments are those of the whole curve. Shares leave out the part below zero."""

    # Any wider, and over 2 % of the sizes are negative.
    limits = ((WIDTHS[0], 0.5),)

    def log_moments(self, form: Floats, orders: Ints) -> Floats:
        variance = np.exp(2 * form[:, 0])
        moments = [np.ones(len(form)), np.ones(len(form))]
        for order in range(2, orders.max() + 1):
            moments.append(moments[-1] + (order - 1) * variance * moments[-2])
        return np.log(np.column_stack([moments[order] for order in orders]))

    def share_below(self, form: Floats, size: Floats, order: int) -> Floats:
        sigma = np.exp(form)

        def moment_up_to(end: Floats) -> Floats:
            score = (end - 1) / sigma
            edge = sigma * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
            before, moment = 0 * edge, ndtr(score)
            for k in range(order):
                before, moment = moment, moment + k * sigma**2 * before - end**k * edge
            return moment

        far = 1 + 12 * sigma
        start = moment_up_to(0 * sigma)
        return (moment_up_to(np.minimum(size, far)) - start) / (moment_up_to(far) - start)

    def parameters(self, form: Floats, log_scale: Floats) -> dict[str, Floats]:
        return {"mu": np.exp(log_scale), "sigma": np.exp(log_scale + form[:, 0])}


FAMILIES: dict[str, Family] = {
    "weibull": PowerOfGamma(lambda width: (np.ones_like(width), 1 / width), ("", "shape")),
    "lognormal": LogNormal(),
    "gamma": PowerOfGamma(lambda width: (width**-2, np.ones_like(width)), ("shape", "")),
    "normal": Normal(),
    # The second parameter is a skew: 1 gives a Weibull, and toward 0 it nears a log-normal.
    "generalised-gamma": PowerOfGamma(
        lambda form: (form[:, 1:] ** -2, form[:, 1:] / form[:, :1]),
        ("shape", "power"),
        (WIDTHS, (0.05, 5.0)),
    ),
}
TWO_PARAMETER_FAMILIES = tuple(name for name, one in FAMILIES.items() if len(one.limits) == 1)
