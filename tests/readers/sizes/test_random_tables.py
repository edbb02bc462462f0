"""One log-normal powder, written in random ways, gives its own median or a refusal."""

import random
from itertools import pairwise, zip_longest
from statistics import NormalDist

import numpy as np

from chordwise.core.errors import InputError
from chordwise.readers.recognise import read_any

# size, sieve, lower, upper, midpoint, passing, retained, cumulative, volume, pan, sample
WORDS = [
    "Size,Sieve,lower,upper,midpoint,Passing,Retained,cumulative,Volume,Pan,Sample",
    "Taille,Tamis,inférieure,supérieure,milieu,Passant,Refus,cumulé,Volume,Fond,Échantillon",
    "Korngröße,Sieb,untere,obere,Mitte,Durchgang,Rückstand,kumuliert,Volumen,Boden,Probe",
    "Tamaño,Tamiz,inferior,superior,centro,Pasa,Retenido,acumulado,Volumen,Fondo,Muestra",
    "Diâmetro,Peneira,inferior,superior,centro,Passante,Retido,acumulado,Volume,Fundo,Amostra",
    "Koko,Seula,ala,ylä,keski,Läpäisy,Jäännös,kertymä,Tilavuus,0,Näyte",  # a language not known
]
SIEVES_UM = np.array([20, 45, 63, 90, 125, 180, 250, 355, 500, 710, 1000, 2000, 4000.0])
GRIDS_UM = [np.geomspace(1, 3000, 61), np.geomspace(0.375, 2210, 93), SIEVES_UM, SIEVES_UM[::2]]


def random_table(draw):
    """Rows, and the median of their first record: linear in log size between exact shares."""
    language = draw.randrange(len(WORDS))
    size, sieve, lower, upper, mid, passing, retained, cum, volume, pan, sample = WORDS[
        language
    ].split(",")
    edges_um, (unit, scale) = draw.choice(GRIDS_UM), draw.choice([("µm", 1), ("mm", 1e3)])
    powder = NormalDist(np.log(draw.uniform(150, 400)), draw.uniform(0.35, 0.55))
    count, whole = draw.choice([1, 1, 3, 8]), draw.choice([1, 100, 100])
    under = np.array([[powder.cdf(x + 0.05 * i) for x in np.log(edges_um)] for i in range(count)])
    median_um = np.exp(np.interp(0.5, under[0], np.log(edges_um)))
    edges, under = edges_um / scale, under * whole
    shares, percent = np.diff(under), " %" * (whole == 100)
    unit = draw.choice([f" ({unit})", f" [{unit}]", f" / {unit}", ""])
    both = {f"{size} {lower}{unit}": edges[:-1], f"{size} {upper}{unit}": edges[1:]}
    centres = np.sqrt(edges[:-1] * edges[1:])
    held = np.diff(under, prepend=0, append=whole)
    ranges = [f"{a:g}-{b:g}" for a, b in pairwise(edges)]
    sizes, label, amounts = draw.choice(
        [
            ({size + unit: edges}, passing + percent, under),
            ({size + unit: edges}, f"{volume} {cum}{percent}", under),
            ({sieve + unit: edges}, f"{retained} {cum}{percent}", whole - under),
            ({sieve + unit: [pan, *edges]}, retained + percent, held),
            ({sieve + unit: [f"<{edges[0]:g}", *edges]}, f"{retained} (g)", held * 3.7),
            (both, volume + percent, shares),
            (both, f"{volume} {cum}{percent}", under[:, 1:]),
            (both, f"q3 ({percent or 1}/{'mm' if scale > 1 else 'µm'})", shares / np.diff(edges)),
            (both, "q3 lg", shares / np.diff(np.log10(edges))),
            ({size + unit: ranges}, volume + percent, shares),
            ({size + unit: edges}, volume + percent, [[*row, ""] for row in shares]),
            ({f"{size} {lower}{unit}": edges[:-1]}, volume + percent, shares),
            ({f"{size} {upper}{unit}": edges[1:]}, volume + percent, shares),
            ({f"{size} {mid}{unit}": centres}, volume + percent, shares),
            ({size + unit: draw.choice([edges[:-1], edges[1:], centres])}, volume, shares),
        ]
    )
    labels = [f"{label} {i + 1}" if count > 1 else label for i in range(count)]
    if draw.random() < 0.3:
        labels = [f"S{i + 1:02}" for i in range(count)]
    head = [*sizes, *labels]
    if not unit and len(sizes) == 1 and draw.random() < 0.3:
        head[0] = sample
    body = list(zip(*sizes.values(), *amounts, strict=True))[:: draw.choice([1, -1])]
    rows = [head, *map(list, body)]
    if draw.random() < 0.25:
        stated = [median_um * np.exp(-0.05 * i) for i in range(count)]
        rows.insert(0, ["D50 (µm)", *[""] * (len(sizes) - 1), *stated])
    if draw.random() < 0.5:
        rows = [list(row) for row in zip_longest(*rows, fillvalue="")]
    return [["Pilot plant, batch 12"]] * (draw.random() < 0.3) + rows, median_um, count


def outcome(save, seed):
    draw = random.Random(seed)
    rows, median_um, count = random_table(draw)
    delimiter, mark = draw.choice([";,", ";.", "\t.", "\t,"])
    rows = [[c.replace(".", mark) if isinstance(c, str) else c for c in row] for row in rows]
    try:
        kind, psd = read_any(save(rows, delimiter=delimiter, mark=mark))
    except InputError:
        return "refused"
    records = kind.records(psd)
    if kind.name != "psd" or len(records) != count:
        return f"{len(records)} records of {kind.name}"
    # The edges around uneven midpoints are estimates, and a warning says so.
    allowed = 0.1 if "unevenly" in psd.warnings else 0.02
    found_um = records[0]["dv50_um"] or np.nan
    return "right" if abs(found_um / median_um - 1) < allowed else f"{found_um} for {median_um}"


def test_a_random_table_is_read_rightly_or_refused(save):
    outcomes = {seed: outcome(save, seed) for seed in range(250)}
    assert {s: found for s, found in outcomes.items() if found not in ("right", "refused")} == {}
    assert list(outcomes.values()).count("refused") < 0.3 * len(outcomes)
