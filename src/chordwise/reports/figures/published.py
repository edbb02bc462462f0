"""How the published Method 1 chose its aspect ratio."""

from collections.abc import Iterator, Sequence

import xarray as xr

from chordwise.reports.figures import canvas
from chordwise.reports.figures.canvas import Panel, new_figure


def published_panels(results: Sequence[xr.Dataset]) -> Iterator[Panel]:
    for result in results:
        if "f2" not in result or result.sizes["candidate"] < 2:
            continue
        figure, (axes,) = new_figure(height_in=2.4)
        axes.plot(result["candidate_aspect_ratio"], result["f2"], "o-", color=canvas.ORANGE)
        axes.axvline(float(result["aspect_ratio"]), color=canvas.GREY, linestyle=":")
        axes.set(xlabel="Aspect ratio r", ylabel="f2")
        caption = (
            f"Method 1 takes the aspect ratio with the least misfit plus penalty, here "
            f"{float(result['aspect_ratio']):.2f} (lambda1 = {float(result['lambda1']):.2g}), with "
            f"sizes from {float(result['size_low_um'][0]):.3g} to "
            f"{float(result['size_high_um'][-1]):.4g} µm. A flat curve means that the chords "
            "cannot tell the shapes apart."
        )
        yield Panel("method1_f2.png", "Method 1: f2 against r", caption, figure, detail=True)
