"""A cooling recipe from fitted kinetics, with what it is expected to give."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import size_coordinates
from chordwise.geometry.crystals import HABIT_VARIABLES
from chordwise.process.morphology.balance import simulate
from chordwise.process.morphology.chords import chord_shares
from chordwise.process.morphology.cooling import optimise_cooling
from chordwise.process.morphology.course import course, excursions
from chordwise.process.morphology.kinetics import STANDARD_ERRORS_95
from chordwise.process.morphology.planning import contents, planned_batch, starting_run
from chordwise.process.morphology.settings import MorphologySettings
from chordwise.process.morphology.slopes import with_slopes

CHORD_EDGES_UM = np.geomspace(1, 4000, 91)


def design_recipe(kinetics: xr.Dataset, settings: MorphologySettings) -> xr.Dataset:
    like, batch = starting_run(kinetics, settings), planned_batch(kinetics, settings)
    found = optimise_cooling(batch)
    profiles = {"recipe": found.profile, "linear": batch.linear_cooling}

    def log_change(varied: Floats) -> Floats:
        """Against linear cooling, because a bias in the measured shape is common to both."""
        substance, start = contents(like, settings, varied)
        ends = (simulate(substance, start, p, batch.knots_s).at(-1) for p in profiles.values())
        return np.subtract(*(np.log(end.aspect_ratios.T) for end in ends))

    (centre,), (slope,) = with_slopes(log_change, like["unknowns"].values)
    reach = STANDARD_ERRORS_95 * np.sqrt(slope @ like["covariance"].values @ slope)
    crystal, tumbling = batch.substance.crystal, kinetics.attrs["orientation"] == "random"
    chords = [
        chord_shares(crystal, batch.end(p), CHORD_EDGES_UM, tumbling) for p in profiles.values()
    ]
    recipe = course(batch, profiles).assign(
        {
            "chord_share": labelled(("cooling", "chord"), chords, "1", "predicted at the end"),
            **{
                f"change{end}": labelled((), np.expm1(centre + sign * reach), "1", meaning)
                for end, sign, meaning in (
                    ("", 0, "last aspect ratio / that of linear cooling - 1"),
                    ("_low", -1, "its 95 % limit"),
                    ("_high", 1, "its 95 % limit"),
                )
            },
            "reached": labelled((), found.reached and found.yield_met, "1", "target and yield"),
        }
    )
    recipe = recipe.assign_coords(size_coordinates(CHORD_EDGES_UM, "chord"))
    recipe = recipe.assign({name: kinetics[name] for name in HABIT_VARIABLES if name in kinetics})
    recipe.attrs = {"start_like_sample": like["run"].item(), "crystal": settings.crystal}
    own = recipe.sel(cooling="recipe")
    doubts = [*_shortfalls(own, found.yield_met), *excursions(own, kinetics, "The recipe")]
    return with_warnings(recipe, [*doubts, *_assumptions(own, settings), *warnings_of(kinetics)])


def _shortfalls(recipe: xr.Dataset, yield_met: bool) -> Iterator[str]:
    end = recipe.isel(moment=-1)
    share, ratio, target = (
        float(end[k]) for k in ("yield_share", "aspect_ratio", "target_aspect_ratio")
    )
    if not yield_met:
        yield (
            f"The yield is out of reach: the fastest cooling gives {share:.0%}, and is listed "
            "whatever its shape. Raise morphology.batch_time_min, or lower "
            "morphology.min_yield_share."
        )
    elif not recipe["reached"]:
        yield (
            f"The target shape is out of reach: the nearest to {target:g} is {ratio:.3f}, which "
            "this recipe gives. Faster cooling or a longer batch widens the range."
        )


def _assumptions(recipe: xr.Dataset, settings: MorphologySettings) -> Iterator[str]:
    if settings.additive_mg_per_kg:
        yield (
            "Additive assumed: its effect comes from the constants in config.yaml, not from the "
            "runs, and the interval does not cover them."
        )
    if settings.nucleation_per_kg_s:
        yield (
            "Nucleation assumed: its rate comes from config.yaml, not from the runs, and the "
            f"interval does not cover it. New crystals are {float(recipe['nuclei_share'][-1]):.0%} "
            "of the final number, and count in the mean sizes and the aspect ratio."
        )
