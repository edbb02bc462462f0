"""Plausible number distributions around a fit, from which every interval is read."""

from dataclasses import dataclass, replace

import numpy as np

from chordwise.chords.bayes.model import ChordModel, Optics, ShapeKernel
from chordwise.core.arrays import Floats
from chordwise.core.distribution import size_statistics
from chordwise.fitting.draws import growth_factor, standard_normal
from chordwise.fitting.spline_fit import Fit

FEW_CHORDS_WIDENING = 5.0


@dataclass(frozen=True)
class Draws:
    """(draw, size). Row 0 is the fit itself."""

    number: Floats
    volume: Floats
    log_ratio_error: Floats  # the error in ln(aspect ratio) that the draw supposes

    def statistics(self, edges_um: Floats) -> dict[str, Floats]:
        return size_statistics(edges_um, self.number, self.volume)


def draw(
    model: ChordModel,
    case: ShapeKernel,
    optics: Optics,
    fit: Fit,
    count: int,
    other_pull: Floats | None = None,
) -> Draws:
    """Combine counting noise with the refit that each error in the shape or optics would bring.

    `other_pull` (coefficient, error source) is how the shape errors act through other sensors.
    """
    misfits = np.column_stack(
        [
            case.response(optics) @ (fit.number * case.shape_error).T,
            *_optics_misfits(case, optics, fit),
        ]
    )
    pull = fit.state.chords * (fit.jacobian.T / fit.fitted) @ misfits
    if other_pull is not None:
        pull[:, : len(case.shape_error)] += other_pull
    # With few chords the smoothing and the noise are themselves uncertain.
    widened = 1 + FEW_CHORDS_WIDENING / np.sqrt(fit.state.chords)
    directions = model.spline.basis @ np.hstack(
        [-fit.root @ (fit.root.T @ pull), widened * fit.root]
    )
    normal = standard_normal(count, directions.shape[1])
    number = fit.number * model.counted(case, optics) * growth_factor(normal @ directions.T)
    log_ratio_error = normal[:, : len(case.shape_error)] @ case.shape_error
    return Draws(
        number,
        number * case.volume_um3 * np.exp(case.volume_response * log_ratio_error),
        log_ratio_error,
    )


def _optics_misfits(case: ShapeKernel, optics: Optics, fit: Fit) -> list[Floats]:
    nudged = (
        replace(optics, split_share=optics.split_share + optics.split_error),
        replace(optics, half_seen_um=optics.half_seen_um + optics.half_seen_error_um),
    )
    return [
        case.matrix(o) @ fit.number - fit.fitted if o != optics else 0 * fit.fitted for o in nudged
    ]
