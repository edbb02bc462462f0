"""Growth and dissolution as g f(t) h(L), solved along characteristics.

In the stretched size u, the integral of 1 / h, all crystals of a shape move at one speed, so a
distribution only shifts. Crystals yet to nucleate wait at negative u.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import boxcox, inv_boxcox

from chordwise.core.arrays import Floats

REFERENCE_UM = 100.0


@dataclass(frozen=True)
class Growth:
    """h is (length / REFERENCE_UM) ** exponent between the limits, and level beyond them."""

    rate_um_s: float  # of the length; negative for dissolution
    exponent: float
    smallest_um: float  # crystals appear and vanish at this length
    largest_um: float

    def stretched_um(self, length_um: Floats | float) -> Floats:
        """u, which is 0 at the smallest length."""
        inside_um = np.clip(length_um, self.smallest_um, self.largest_um)
        curved = boxcox(inside_um / self.smallest_um, 1 - self.exponent)
        straight_um = (length_um - inside_um) / self.speed(inside_um)
        return curved * self.smallest_um / self.speed(self.smallest_um) + straight_um

    def length_um(self, stretched_um: Floats) -> Floats:
        inside_um = np.clip(stretched_um, 0, self.stretched_um(self.largest_um))
        curved = inside_um * self.speed(self.smallest_um) / self.smallest_um
        length_um = self.smallest_um * inv_boxcox(curved, 1 - self.exponent)
        return length_um + (stretched_um - inside_um) * self.speed(length_um)

    def after(self, length_um: Floats, growth_time_s: Floats) -> Floats:
        """Lengths (time, crystal) after these integrals of f."""
        shift_um = self.rate_um_s * growth_time_s[:, None]
        return self.length_um(self.stretched_um(length_um) + shift_um)

    def speed(self, length_um: Floats | float) -> Floats:
        """h."""
        inside_um = np.clip(length_um, self.smallest_um, self.largest_um)
        return (inside_um / REFERENCE_UM) ** self.exponent
