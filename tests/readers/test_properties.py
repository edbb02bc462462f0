import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chordwise.campaign.config import read_config
from chordwise.campaign.sheet import read_sheet
from chordwise.core.errors import InputError
from chordwise.readers.chords.cld import read_cld
from chordwise.readers.recognise import read_any

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=120)
LAYOUTS = st.sampled_from(["icfbrm", "rows", "columns"])
SAVED_AS = st.builds(
    lambda marks, **others: {"delimiter": marks[0], "mark": marks[1], **others},
    st.sampled_from([",.", ";,", ";.", "\t.", "\t,"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
COUNT = st.integers(0, 10**7).map(lambda thousandths: thousandths / 1000)
SCANS = st.lists(st.lists(COUNT, min_size=12, max_size=12), min_size=1, max_size=3)
DEBRIS = [b"", b",", b"\n", b'"', b";", b"-", b".", b"\0", b"\xff", b"e999", b"0", b" ", b"x", b":"]
DAMAGE = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 40, 9999]), st.sampled_from(DEBRIS)),
    min_size=1,
    max_size=4,
)


@pytest.fixture(scope="module")
def laid_out(icfbrm, edges_um):
    def rows(layout, scans):
        if layout == "icfbrm":
            return icfbrm(scans)
        if layout == "rows":
            return [["time_s", *edges_um], *([30 * i, *scan] for i, scan in enumerate(scans))]
        header = ["Low (µm)", "High (µm)", *(f"Scan {i}" for i in range(len(scans)))]
        return [header, *zip(edges_um[:-1], edges_um[1:], *scans, strict=True)]

    return rows


def damaged(data, damage):
    for where, length, debris in damage:
        start = int(where * len(data))
        data = data[:start] + debris + data[start + length :]
    return data


@seeded
@given(LAYOUTS, SCANS.filter(np.any), SAVED_AS)
def test_a_written_table_reads_back(save, laid_out, edges_um, layout, scans, saved_as):
    cld = read_cld(save(laid_out(layout, scans), **saved_as))
    assert cld.counts.values.tolist() == scans
    assert np.allclose(cld.chord_low_um, edges_um[:-1])
    assert cld.warnings == ""


@seeded
@given(LAYOUTS, SAVED_AS, DAMAGE)
def test_a_mangled_export_is_read_or_refused(save, laid_out, counts, layout, saved_as, damage):
    path = save(damaged(save(laid_out(layout, counts), **saved_as).read_bytes(), damage))
    try:
        cld = read_cld(path)
    except InputError as error:
        assert error.source == str(path) and error.cause and error.remedy
    else:
        assert np.isfinite(cld.counts).all() and (cld.counts >= 0).all()
        assert (cld.chord_low_um < cld.chord_high_um).all()


@seeded
@given(SAVED_AS, DAMAGE)
def test_a_mangled_sheet_is_read_or_refused(save, saved_as, damage):
    rows = [["sample", "cld", "aspect_ratio"], ["ä.1", "a.csv", 0.5], ["002", "b.csv", 1]]
    path = save(damaged(save(rows, **saved_as).read_bytes(), damage))
    try:
        samples = read_sheet(path).samples
    except InputError as error:
        assert error.source == str(path) and error.cause and error.remedy
    else:
        assert all(sample.name.strip(".") and "/" not in sample.name for sample in samples)


@pytest.fixture(scope="module")
def other_kinds(reference_rows, scatter_file):
    """Rows of every reference, diffraction and particle layout."""
    rings = [[0.1 * 2**i, 0.2 * 2**i, 1234.5 / 9**i, 1200 / 9**i] for i in range(6)]
    particles = [[1, 1040.5, 10.25], [2, 61, 30], [3, 7.125, 7]]
    return [
        *reference_rows.values(),
        [
            [cell.replace("μ", "µ") if isinstance(cell, str) else cell for cell in row]
            for row in scatter_file()
        ],
        [["angle_min_deg", "angle_max_deg", "intensity_1", "intensity_2"], *rings],
        [["Id", "Length (µm)", "Width (µm)"], *particles],
        [[" ", "Feret", "MinFeret"], *particles],
    ]


def inspected(path):
    kind, dataset = read_any(path)
    return kind.name, [{**record, "name": None} for record in kind.records(dataset)]


@settings(seeded, max_examples=70)
@given(
    st.data(), SAVED_AS, st.sampled_from([str, str.upper, str.lower, " {} ".format]), st.booleans()
)
def test_other_kinds_read_alike_however_saved(save, other_kinds, data, saved_as, typed, titled):
    rows = other_kinds[data.draw(st.integers(0, len(other_kinds) - 1))]
    expected = inspected(save(rows))
    retyped = [
        [typed(c).replace("\u039c", "µ") if isinstance(c, str) else c for c in r] for r in rows
    ]
    title = [["Batch 12 of the pilot plant"], []] if titled else []
    assert inspected(save(title + retyped, **saved_as)) == expected


@settings(seeded, max_examples=150)
@given(st.data(), SAVED_AS, DAMAGE)
def test_other_kinds_mangled_are_read_or_refused(save, other_kinds, data, saved_as, damage):
    rows = other_kinds[data.draw(st.integers(0, len(other_kinds) - 1))]
    path = save(damaged(save(rows, **saved_as).read_bytes(), damage))
    try:
        _, records = inspected(path)
    except InputError as error:
        assert error.source == str(path) and error.cause and error.remedy
    else:
        assert records and json.dumps(records, allow_nan=False)


CONFIG = "# Größe\nsamples: data\\s.tsv\noverrides:\n  001:\n    reference: {record_name: ä 3}\n"


@settings(seeded, max_examples=25)
@given(SAVED_AS)
def test_a_config_reads_alike_however_saved(save, saved_as):
    config = read_config(save(CONFIG.replace("\n", saved_as["end"]), **saved_as))
    assert config.sheet.as_posix() == "data/s.tsv"
    assert config.overrides["001"].reference.record_name == "ä 3"


@settings(seeded, max_examples=60)
@given(DAMAGE)
def test_a_mangled_config_is_read_or_refused(save, damage):
    path = save(damaged(CONFIG.encode(), damage))
    try:
        config = read_config(path)
    except InputError as error:
        assert error.source == str(path) and error.cause and error.remedy
    else:
        assert config.settings.reference.d50_tolerance_percent > 0
