from itertools import zip_longest

import numpy as np
import pytest
from scipy.stats import lognorm


@pytest.fixture(scope="session")
def edges_um():
    return np.geomspace(1, 1000, 13)


@pytest.fixture(scope="session")
def counts():
    """Three scans of twelve channels, with fractions and with thousands."""
    return np.outer([1, 2, 3], [0, 3.5, 20, 160, 870.25, 1234, 950, 400, 75, 9, 1, 0])


@pytest.fixture(scope="session")
def icfbrm(edges_um, counts):
    """Make the rows of an iC FBRM distribution export."""

    def rows(scans=counts, label="No Weight", stamps=None):
        stamps = stamps or [("3/14/2026", f"1:0{i}:00 PM") for i in range(len(scans))]
        return [
            [label],
            ["Ch.#", "", "", "", *range(1, len(edges_um)), ""],
            ["Ch.Bd", "", "", "", *edges_um],
            ["Ch. Midpoints", "", "", "", *np.sqrt(edges_um[1:] * edges_um[:-1]), ""],
            *([i + 1, *stamps[i], "", *scan, ""] for i, scan in enumerate(scans)),
        ]

    return rows


@pytest.fixture(scope="session")
def scatter_file():
    """Make the rows of a Mastersizer scatter file: four detectors, and dv50 at 40 um."""

    def rows(fraunhofer="No", limited="No"):
        return [
            ["Sample Name", "lot 7", "", ""],
            ["Is Particle Fraunhofer?", fraunhofer, "", ""],
            ["Particle Refractive Index", 1.54, "", ""],
            ["Particle Absorption Index", 0.01, "", ""],
            ["Result Units", "Volume", "", ""],
            ["Result Range Is Limited?", limited, "", ""],
            ["Low Size", 0.005, "", ""],
            ["High Size", 100, "", ""],
            ["Air Pressure Demand", 2, "", ""],
            ["Dx (50)", 40, "", ""],
            ["SizeClasses(μm)", "VolumeDensity(%)", "Scatter Angle q", "Scatter Intensity"],
            [2.5, 0, 0.003, 0.9],
            [5, 10, 0.03, 1],
            [10, 15, 0.3, 0.02],
            [20, 25, 3, 1.5e-05],
            [40, 40, 0, 0],
            [80, 10, "", ""],
            [160, 0, "", ""],
        ]

    return rows


@pytest.fixture(scope="session")
def lognormal():
    """The truth of every reference layout: its dv10, dv50 and dv90 are known in closed form."""
    return lognorm(0.5, scale=50)


@pytest.fixture(scope="session")
def reference_rows(lognormal):
    """The rows of one reference in each layout, from 2 to 800 um."""
    edges = np.geomspace(2, 800, 61)
    low, high, mid = edges[:-1], edges[1:], np.sqrt(edges[:-1] * edges[1:])
    under = (100 * lognormal.cdf(edges)).round(5)
    share = np.diff(under).round(5)

    def columns(header, *values):
        return [*header, *(list(row) for row in zip_longest(*values, fillvalue=""))]

    names = ["Sample Name", "Measurement date and time", "Result transform type", "d (0.5)"]
    record = ["lot 7", "22/08/2011 09:49", "Volume", 50]
    groups = np.column_stack([high, share, under[1:]]).ravel().tolist()
    return {
        "mastersizer": [
            [*names, "Result Between User Sizes (Sizes in um)", *[""] * 60, "Operator Notes"],
            ["", "", "", "", *edges],
            [*record, "", *share, "good run"],
        ],
        "mastersizer, sizes as names": [[*names, *low], [*record, *share]],
        "mastersizer, between and below": [
            [*names, "Result Between User Sizes", *[""] * 60, "Result Below User Sizes"],
            ["", "", "", "", *edges, *edges],
            [*record, "", *share, *under],
        ],
        "mastersizer, transposed": columns(
            [],
            [*names, "Result Between User Sizes"],
            ["", "", "", "", *edges],
            [*record, "", *share],
        ),
        "horiba": [
            [
                *["Median Size", "D(v", "0.5)", "Result File Name", ""],
                *["Diameter(µm)", "q(%)", "UnderSize(%)", ""],
            ],
            [" 50(µm)", " 50(µm)", '"lot 7"', "", *groups, ""],
        ],
        "horiba, one record": columns(
            [["Median Size", "50(µm)"], ["Diameter(µm)", "q(%)", "UnderSize(%)"]],
            *(high, share, under[1:]),
        ),
        "horiba, no undersize": columns([["Diameter(µm)", "q(%)"]], high, share),
        "microtrac, no passing": columns([["Size(um)", "%Chan"]], high[::-1], share[::-1]),
        "wrapped": columns(
            [2 * ["Size (µm)", "% Volume Under"]], edges[:33], under[:33], edges[33:], under[33:]
        ),
        "beckman": columns(
            [
                ["LS", "2021-01-15 10:41"],
                ["Sample ID:", "lot 7"],
                ["Operator:", "AB"],
                ["Channel", "Diff.", "-2 S.D."],
                ["Diameter", "Volume", "Diff."],
                ["(Lower)", "%", "Volume"],
                ["um", "", "%"],
            ],
            *(edges, share, 0.9 * share),
        ),
        "sympatec": columns(
            [
                ["Identifier", "Product", "Measuring range"],
                ["S01", "lot 7", "R3"],
                ["xo / µm", "Q3 / %", "xm / µm", "q3 / mm-1", "xm / µm", "q3 lg"],
            ],
            *(edges, under, (low + high) / 2, share / (high - low), mid, share / 4),
        ),
        "microtrac": columns(
            [
                [" Title:  ", " Particle  Size  Analysis "],
                ["", "%Tile", "Size(um)"],
                *(["", percent, lognormal.ppf(percent / 100)] for percent in (10, 50, 90)),
                ["Peaks"],
                ["Dia(um)", " Volume  % ", "Width"],
                *([size, 33, 10] for size in (90, 50, 20)),
                ["Size(um)", "%Chan", " %  Pass "],
            ],
            *(edges[::-1], [*share[::-1], 0], under[::-1]),
        ),
        "edges": columns([["size_low_um", "size_high_um", "volume_percent"]], low, high, share),
        "edges, cumulative": columns([["From", "To", "Cum. volume %"]], low, high, under[1:]),
        "midpoints": columns([["Mid diameter (mm)", "Volume fraction"]], mid / 1e3, share / 100),
        "undersize": columns([["size_um", "cumulative_volume"]], edges, under / 100),
        "oversize": columns([["Size (µm)", "Mass % oversize"]], edges, 100 - under),
        "unlabelled cumulative": columns([["Diameter (µm)", "Volume (%)"]], edges, under),
        "density": columns(
            [["Lower size", "Upper size", "q3 (1/µm)"]], low, high, share / (high - low)
        ),
        "sieves": columns(
            [["Sieve (µm)", "Retained (g)"]], [*edges[:0:-1], "Pan"], [0, *(3 * share[::-1])]
        ),
        "plain rows": [["Volume %"], ["Sample", *edges], ["lot 7", *share]],
    }
