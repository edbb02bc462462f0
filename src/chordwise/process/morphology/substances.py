"""Constants for examples and checks. None of them is fit for designing a real process.

Second-hand ones come from other people's simulation code, and were not compared with the papers
that measured them. Illustrative ones were chosen to be plausible.
"""

import numpy as np
from numpy.polynomial import Polynomial

from chordwise.geometry import crystals
from chordwise.process.morphology.balance import Substance
from chordwise.process.morphology.laws import Growth

# All second-hand. The solubility is per kg of water.
KDP = Substance(
    crystals.KDP,
    Polynomial([208.7, -9.7629e-2, 9.3027e-2]),
    Growth(rate_um_s=np.array([12.21, 100.75]), order=np.array([1.48, 1.74])),
    density_kg_m3=2338,
)
# The solubility is second-hand, in g of hydrate per kg of free water. The rest is illustrative.
POTASH_ALUM = Substance(
    crystals.POTASH_ALUM,
    Polynomial([50.6, 2.3, 7.76e-2, -2.43e-3, 4.86e-5]),
    Growth(rate_um_s=np.array([0.8, 2.0, 1.3]), order=np.array([1.3, 1.55, 1.45])),
    density_kg_m3=1750,
)
