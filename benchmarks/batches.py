"""Bad scans, events and growth rates on simulated batches: python benchmarks/batches.py

Seeds dissolve, the solution is clear, crystals nucleate, grow and are held. The probe is lifted
twice, and there is a burst of bubbles. Timings, counts and sizes are drawn anew for each run.
"""

import numpy as np

import chordwise
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry
from chordwise.validation.ideal_measurements import cld_dataset

INTERVAL_S, SPREAD, ASPECT_RATIO = 30, 0.3, 0.5
RUNS, BEND_SCANS = 20, 3
DUST, BUBBLES = Slurry((Family(8, 0.6),)), Slurry((Family(300, 0.3),))


def one_run(seed: int, most_dust: float) -> dict[str, float]:
    rng, probe = np.random.default_rng(seed), Probe()
    heated, clear, cloud, end, scans = np.cumsum(
        rng.integers([5, 8, 10, 25, 30], [15, 25, 30, 60, 50])
    )
    corners, scan = [heated, clear, cloud, end], np.arange(scans)
    hits = np.interp(scan, corners, [rng.uniform(2000, 6000), 0, 0, rng.uniform(3000, 15_000)])
    sizes_um = [rng.uniform(60, 100), 30, 25, rng.uniform(80, 200)]
    medians_um, dust = np.interp(scan, corners, sizes_um), rng.uniform(0.07, 1) * most_dust
    lift, burst = cloud + rng.integers(12, 20), end + rng.integers(8, 16)
    lifted = (abs(scan - lift) <= rng.integers(3)) | (scan >= scans - rng.integers(1, 6))
    bubbly = abs(scan - burst) <= rng.integers(3)
    counts = []
    for index in scan:
        slurry = Slurry((Family(medians_um[index], SPREAD, ASPECT_RATIO, 0.1),))
        seen = hits[index] * rng.lognormal(0, 0.03) * (not lifted[index])
        counts.append(probe.scan(slurry, seen, rng) + probe.scan(DUST, dust, rng))
        counts[-1] += probe.scan(BUBBLES, 0.1 * seen * bubbly[index], rng)
    trend = chordwise.invert_series(cld_dataset(counts, probe.edges_um), aspect_ratio=ASPECT_RATIO)

    used, good = trend["used"].values, ~lifted & ~bubbly & (hits > 300)
    rate = np.gradient(medians_um, INTERVAL_S) * np.exp(SPREAD**2 / 2)
    # The dust is a part of the mean size while the crystals are few.
    judged = good & (hits > 20 * dust) & (abs(scan[:, None] - corners).min(axis=1) > BEND_SCANS)
    best, low, high = (
        trend[f"growth_length_{x}um_s"].values[judged] for x in ("", "low_", "high_")
    )
    events = dict(zip(trend["event_name"].values, trend["event_scan"].values - 1, strict=True))
    truth = {"clear point": clear, "cloud point": cloud, "end point": end}
    return {
        "bad scans left out, %": 100 * np.mean(~used[lifted | bubbly]),
        "good scans left out, %": 100 * np.mean(~used[good]),
        "growth within 20 %, %": 100 * np.mean(abs(best - rate[judged]) < 0.2 * rate.max()),
        "interval holds, %": 100 * np.mean((low <= rate[judged]) & (rate[judged] <= high)),
        **{f"{name}, scans late": events.get(name, np.nan) - at for name, at in truth.items()},
    }


if __name__ == "__main__":
    for most_dust in (140, 0):
        runs = [one_run(seed, most_dust) for seed in range(100, 100 + RUNS)]
        print(f"{f'dust of up to {most_dust} chords':26}{'mean':>8}{'least':>8}{'most':>8}")
        for name in runs[0]:
            values = [run[name] for run in runs]
            print(f"{name:26}{np.mean(values):8.1f}{np.min(values):8.1f}{np.max(values):8.1f}")
