"""A frame at full size, half size and so on, so that each particle is seen at a size that suits."""

import cv2
import numpy as np

from chordwise.core.arrays import Floats

_SMALLEST_SIDE_PX = 24


class Pyramid:
    """Pixel i of level k lies at pixel i * 2**k of the frame."""

    def __init__(self, signal: Floats) -> None:
        self.levels = [signal]
        while min(self.levels[-1].shape) >= 2 * _SMALLEST_SIDE_PX:
            self.levels.append(np.asarray(cv2.pyrDown(self.levels[-1]), np.float32))

    def level_for(self, step_px: float) -> int:
        """The coarsest level whose pixels are no larger than this."""
        return min(int(np.log2(max(step_px, 1))), len(self.levels) - 1)

    def resized(self, step_px: float) -> tuple[Floats, float]:
        """The frame in pixels of this size, and where in the frame the first of them lies."""
        level = self.level_for(step_px)
        zoom = 2**level / step_px
        image = cv2.resize(self.levels[level], None, fx=zoom, fy=zoom)
        return np.asarray(image, np.float32), (step_px - 2**level) / 2
