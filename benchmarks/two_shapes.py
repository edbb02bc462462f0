"""The case of Brivadis and Sacchelli: the observer and the default fit, against plain stepping.

    python benchmarks/two_shapes.py

The baseline takes the observer's 1,000 iterations one time step after another, and is given its
kernels. The other two include building theirs. Times are processor seconds.
"""

import time

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.validation.cases import two_shapes as case


def stepped(kernel: Floats, weight: Floats, cumulative: Floats) -> Floats:
    density, times = np.zeros(kernel.shape[-1]), range(len(kernel))
    for iteration in range(1000):
        for now in reversed(times) if iteration % 2 else times:
            misfit = kernel[now] @ (weight[now] * density) - cumulative[now]
            density -= case.PUBLISHED_STEP * misfit @ kernel[now]
    return density


def main() -> None:
    problem, counts = case.observer_problem(), case.fine_counts()
    methods = {
        "plain stepping, authors' gain": lambda: stepped(*problem),
        "observer, authors' gain": lambda: case.observe(case.PUBLISHED_STEP)[-1],
        "observer, automatic gain": lambda: case.observe(None)[-1],
        "default fit": lambda: case.fit(counts),
    }
    print(f"{'method':30} {'seconds':>8} {'ratio':>6} {'error_%':>8}")
    seconds = []
    for name, method in methods.items():
        start = time.process_time()
        error = case.error_percent(method())
        seconds.append(time.process_time() - start)
        print(f"{name:30} {seconds[-1]:8.2f} {seconds[-1] / seconds[0]:6.2f} {error:8.1f}")


if __name__ == "__main__":
    main()
