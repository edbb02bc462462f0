"""What a probe's response may be like before the data: from geometric to any real one."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy.special import logit

from chordwise.chords import response as at
from chordwise.core.arrays import Floats, Variable, labelled

NEVER = -25.0  # log odds
NO_LOSS_UM = 0.01
GEOMETRIC, SPLITTING, MATTE, OPTICAL = "geometric", "splitting", "matte", "optical"


@dataclass(frozen=True, eq=False)
class ResponsePrior:
    """The parameters are `mean + root @ z`, for standard normal z. Fixed ones have rows of 0."""

    kind: str
    mean: Floats
    root: Floats
    calibrated: bool = False

    def variables(self) -> dict[str, Variable]:
        """For storing; `stored_in` reads them back."""
        return {
            "response_kind": labelled((), self.kind, "1", "geometric, splitting, matte or optical"),
            "response_mean": labelled("parameter", self.mean, "1", "the response's parameters"),
            "response_root": labelled(
                ("parameter", "direction"), self.root, "1", "their independent errors"
            ),
        }

    @classmethod
    def stored_in(cls, dataset: xr.Dataset) -> "ResponsePrior":
        mean, root = dataset["response_mean"].values, dataset["response_root"].values
        return cls(str(dataset["response_kind"].values), mean, root, calibrated=True)

    def with_fixed(self, index: int, value: float) -> "ResponsePrior":
        mean, root = self.mean.copy(), self.root.copy()
        mean[index], root[index] = value, 0
        return replace(self, mean=mean, root=root[:, root.any(axis=0)])

    def with_half_seen(self, chord_um: float | None) -> "ResponsePrior":
        """None leaves it to be learned."""
        if chord_um is None:
            return self
        return self.with_fixed(at.LOG_HALF_SEEN, np.log(max(chord_um, NO_LOSS_UM)))


def geometric(split_share: float = 0.0) -> ResponsePrior:
    """A probe that may miss short chords, and splits exactly this share of them in two."""
    mean, error = _geometric()
    mean[at.SPLIT] = np.clip(logit(split_share), NEVER, -NEVER)
    return _prior(GEOMETRIC, mean, np.diag(error))


def splitting() -> ResponsePrior:
    """The same, with the share left open. It starts high, as a fit sheds no fines that it has."""
    mean, error = _geometric()
    mean[at.SPLIT], error[at.SPLIT] = 0.5, 2.5
    return _prior(SPLITTING, mean, np.diag(error))


def matte() -> ResponsePrior:
    """A beam that has a width, on a surface that breaks no chords."""
    mean, error = _with_optics()
    return _prior(MATTE, mean, np.diag(error))


def optical() -> ResponsePrior:
    """Any real probe. The errors are wide: they decide only what the data leave open."""
    mean, error = _with_optics()
    # Shrinking is the one fate that can stand in for an error in size, so it starts out rarer.
    for fates, log_odds in ((at.SPLIT, -3), (at.BREAKS, -2.5), (at.SHRINKS, -4.5), (at.GLINTS, -4)):
        mean[fates], error[fates] = log_odds, 1.8
    # A surface that breaks chords at one distance does so at the neighbouring ones too. Without
    # this, the fit picks a few distances and bends the sizes to suit them.
    error[at.BREAKS], places = 0.5, np.linspace(-1, 1, len(at.BREAK_DISTANCES_UM))
    bumps = np.exp(-(((places[:, None] - places) / 0.4) ** 2))
    together = np.zeros((at.PARAMETERS, 2 + len(places)))
    together[at.FATES, 0], together[at.SHRINKS, 0], together[at.BREAKS, 1] = 2, 1, 1.5 * places
    together[at.BREAKS, 2:] = 2 * bumps / np.linalg.norm(bumps, axis=1).max()
    return _prior(OPTICAL, mean, np.hstack([np.diag(error), together]))


def always_broken() -> list[ResponsePrior]:
    """Real probes that cut every chord into two pieces, and into about four."""
    priors = []
    for fate in (at.SPLIT, at.SHRINKS.start):
        mean, error = _with_optics()
        mean[fate] = -NEVER
        priors.append(_prior(OPTICAL, mean, np.diag(error)))
    return priors


def _gain_errors(everywhere: float, shortest: float, reach_um: float) -> Floats:
    """Channels below about 15 um say more about the probe than about the particles."""
    return everywhere + shortest * np.exp(-at.GAIN_KNOTS_UM / reach_um)


def _with_optics() -> tuple[Floats, Floats]:
    mean, error = _geometric()
    mean[at.LENGTHENING_UM], error[at.LENGTHENING_UM] = 2.0, 2.5
    mean[at.LOG_HALF_SEEN], error[at.LOG_HALF_SEEN] = np.log(4.0), 0.55
    mean[at.LOG_STEEPNESS], error[at.LOG_STEEPNESS] = np.log(2.0), 0.3
    error[at.GAINS] = _gain_errors(0.03, 0.8, 10.0)
    return mean, error


def _geometric() -> tuple[Floats, Floats]:
    mean, error = np.zeros((2, at.PARAMETERS))
    mean[at.FATES] = NEVER
    mean[at.LOG_HALF_SEEN], error[at.LOG_HALF_SEEN] = np.log(0.8), 1.0
    mean[at.LOG_STEEPNESS], error[at.LENGTHENING_UM] = np.log(3), 1.0
    # Corners that are sharper or blunter than the model's change the shortest chords most.
    error[at.GAINS] = _gain_errors(0.01, 0.15, 7.0)
    return mean, error


def _prior(kind: str, mean: Floats, root: Floats) -> ResponsePrior:
    return ResponsePrior(kind, mean, root[:, root.any(axis=0)])
