"""What the process that scripts are forked from imports beforehand. Nothing else may import it."""

import atexit
import gc
import os
from importlib import import_module

gc.disable()  # imports leave no garbage
for name in (
    "chordwise.campaign.store",
    "cv2",
    "matplotlib.backends.backend_agg",
    "matplotlib.figure",
    "netCDF4",
    "scipy.interpolate",
    "scipy.optimize",
    "snakemake.iocontainers",
    "snakemake.logging",
):
    import_module(name)
gc.freeze()
gc.enable()


@atexit.register
def _leave_at_once(server: int = os.getpid()) -> None:
    """It holds no data, and `chordwise run` would wait while it took its modules apart."""
    if os.getpid() == server:
        os._exit(0)
