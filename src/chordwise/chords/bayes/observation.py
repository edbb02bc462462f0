"""One state of a slurry as its sensors saw it, and how well a guess at it explains them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chordwise.chords.bayes.imaged_lengths import ImagedLengths
from chordwise.chords.bayes.model import ChordModel, ShapeKernel
from chordwise.chords.response import Response
from chordwise.core.arrays import Floats
from chordwise.fitting.spline_fit import STRAY_SHARE

# Another instrument. From the number at each size and the error in ln(aspect ratio) there, it gives
# its residuals in standard errors, and their slopes (residual, size) in ln(number) and that error.
Sensor = Callable[[Floats, Floats], tuple[Floats, Floats, Floats]]


@dataclass(frozen=True)
class Misfit:
    """A negative log-likelihood. Unknowns: the response's, the frames' scale, then its own."""

    cost: float
    gradient: Floats
    curvature: Floats  # as expected
    overshoot: Floats  # more curvature in the spline, for where the data want a bin emptied
    fitted: Floats  # shares of the chords
    jacobian: Floats  # of those


@dataclass(frozen=True, eq=False)
class Observation:
    """Its own unknowns are the spline's, then the errors in the shape and the frames' choice."""

    model: ChordModel
    case: ShapeKernel
    shares: Floats  # of the chords
    frames: ImagedLengths | None = None
    sensors: tuple[Sensor, ...] = ()
    assumed_case: int | None = None  # of the prior, in place of the one measured at the time
    # Otherwise its errors only widen the intervals. Chords alone would bend the shape to whatever
    # makes the sizes look log-normal, and what is learned for use elsewhere must suit the prior's.
    fit_shape: bool = False

    def assuming(self, case: int) -> "Observation":
        frames = self.frames and ImagedLengths.of(self.model.prior.isel(case=case))
        return replace(
            self, case=self.model.cases[case], frames=frames, assumed_case=case, fit_shape=False
        )

    def without_frames(self) -> "Observation":
        return replace(self, frames=None, fit_shape=False)

    @cached_property
    def parts(self) -> tuple[slice, slice, slice]:
        selection = self.frames.selection_errors.shape[1] if self.frames else 0
        ends = np.cumsum([self.model.spline.basis.shape[1], len(self.case.shape_error), selection])
        return slice(0, ends[0]), slice(ends[0], ends[1]), slice(ends[1], ends[2])

    def unpacked(self, own: Floats) -> tuple[Floats, Floats, Floats]:
        """The number and the error in ln(aspect ratio) at each size, and the selection's errors."""
        spline, shape, selection = (own[part] for part in self.parts)
        return self.model.spline.number(spline), shape @ self.case.shape_error, selection

    def cost(self, response: Response, log_scale: float, own: Floats, chords: float) -> float:
        number, ratio_error, selection = self.unpacked(own)
        fitted = response.counts(self.case.chords_at(ratio_error) @ number) + STRAY_SHARE
        cost = chords * half_deviance(self.shares, fitted)
        if self.frames:
            expected = self.frames.expected(number, selection, log_scale)[0]
            cost += self.frames.trusted_objects * half_deviance(self.frames.shares, expected)
        return cost + sum(float(np.sum(s(number, ratio_error)[0] ** 2)) / 2 for s in self.sensors)

    def misfit(
        self, response: Response, root: Floats, log_scale: float, own: Floats, chords: float
    ) -> Misfit:
        """`root` takes the response's unknowns to its parameters."""
        number, ratio_error, selection = self.unpacked(own)
        basis, shape_error = self.model.spline.basis, self.case.shape_error
        shared = root.shape[1] + 1
        spline, shape, chosen = (slice(shared + p.start, shared + p.stop) for p in self.parts)

        def slopes(by_number: Floats) -> Floats:
            rows = np.zeros((len(by_number), shared + len(own)))
            rows[:, spline] = by_number @ basis
            return rows

        true_chords = self.case.chords_at(ratio_error) * number
        by_number: Floats = response.matrix @ true_chords
        fitted, jacobian = by_number.sum(axis=1) + STRAY_SHARE, slopes(by_number)
        jacobian[:, : shared - 1] = response.slopes(true_chords.sum(axis=1)) @ root
        jacobian[:, shape] = response.matrix @ (true_chords * self.case.chord_slope @ shape_error.T)
        # Each sensor adds residuals in standard errors, with their slopes.
        weight = np.sqrt(chords / fitted)
        rows, residuals = [weight[:, None] * jacobian], [weight * (fitted - self.shares)]
        push = (weight * residuals[0]) @ by_number
        if self.frames:
            expected, by_number, by_selection, by_scale = self.frames.expected(
                number, selection, log_scale
            )
            imaged, weight = slopes(by_number), np.sqrt(self.frames.trusted_objects / expected)
            imaged[:, shared - 1], imaged[:, chosen] = by_scale, by_selection
            rows.append(weight[:, None] * imaged)
            residuals.append(weight * (expected - self.frames.shares))
            push += (weight * residuals[-1]) @ by_number
        for sensor in self.sensors:
            residual, by_number, by_ratio = sensor(number, ratio_error)
            rows.append(slopes(by_number))
            rows[-1][:, shape] = by_ratio @ shape_error.T
            residuals.append(residual)
            push += residual @ by_number
        every = np.vstack(rows)
        return Misfit(
            self.cost(response, log_scale, own, chords),
            np.concatenate(residuals) @ every,
            every.T @ every,
            (basis.T * push.clip(0)) @ basis,
            fitted,
            jacobian,
        )


def half_deviance(shares: Floats, fitted: Floats) -> float:
    """Poisson's, for each count."""
    return float(fitted.sum() - 1 - shares @ np.log(fitted / (shares + 1e-300)))
