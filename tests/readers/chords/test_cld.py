import numpy as np
import pytest
from numpy.testing import assert_allclose

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.readers.chords.cld import read_cld
from chordwise.readers.chords.statistics import square_weighted_mean_um
from chordwise.readers.settings import ReadingSettings


def edges_of(cld):
    return np.append(cld.chord_low_um, cld.chord_high_um[-1])


def test_icfbrm(save, icfbrm, counts, edges_um):
    path = save(icfbrm())
    cld = read_cld(path)
    assert cld.counts.dims == ("scan", "channel")
    assert_allclose(cld.counts, counts)
    assert_allclose(edges_of(cld), edges_um)
    assert_allclose(cld.chord_um**2, edges_um[1:] * edges_um[:-1], rtol=1e-6)
    assert cld.time[0] == np.datetime64("2026-03-14T13:00")
    assert list(cld.time_s) == [0, 60, 120]
    assert (cld.source, warnings_of(cld)) == (str(path), [])
    assert "iC FBRM" in cld.format


def test_square_weighted_mean_of_a_full_and_an_empty_scan(save):
    cld = read_cld(save("low,high,scan 1,scan 2\n0,2,4,0\n2,8,1,0\n8,18,0,0\n"))
    assert list(cld.chord_um) == [1, 4, 12]
    assert_allclose(square_weighted_mean_um(cld), [(4 + 64) / (4 + 16), np.nan])
    assert cld.time.isnull().all() and cld.time_s.isnull().all()


@pytest.mark.parametrize(
    "text",
    [
        "chord_low_um,chord_high_um,counts\n1,10,5\n10,100,7\n100,1000,2\n",
        "Counts,Upper,Lower\n2,1000,100\n7,100,10\n5,10,1\n",
        "Run 4\n\nChannel,Midpoint,Counts\n,(\u03bcm),(#/s)\n1,3.1623,5\n2,31.623,7\n3,316.23,2\n",
        "Edge (mm),Counts\n0.001,5\n0.01,7\n0.1,2\n1,\n",
        "Edge,Counts\n1,\n10,5\n100,7\n1000,2\n",
        "Upper edge,Counts\n10,5\n100,7\n1000,2\n",
        "Chord length,Counts\n1,5\n10,7\n100,2\n",
        "Size range (µm),Counts\n1-10,5\n10-100,7\n100-1000,2\n",
        "# low high counts\n1  10  5\n10  100  7\n100 1000 2\n",
        "scan,1,10,100,1000\n1,5,7,2\n",
        "time_s,1-10 µm,10-100 µm,100-1000 µm\n0,5,7,2\n",
        "Chord length (µm)\ntime_s,3.1623,31.623,316.23\n0,5,7,2\n",
        "low_um,1,10,100\nhigh_um,10,100,1000\ncounts,5,7,2\n",
        "chord_um,3.1623,31.623,316.23\ncounts,5,7,2\n",
    ],
)
def test_plain_layouts(save, text):
    cld = read_cld(save(text))
    assert_allclose(edges_of(cld), [1, 10, 100, 1000], rtol=1e-4)
    assert cld.counts.values.tolist() == [[5, 7, 2]]
    assert warnings_of(cld) == []


def test_the_label_decides_between_times_and_sizes(save):
    numbers = ",10,20,30\n5,1,2,3\n15,4,5,6\n25,7,8,9\n"
    assert list(read_cld(save("chord midpoint" + numbers)).counts[0]) == [1, 4, 7]
    assert list(read_cld(save("time_s" + numbers)).counts[0]) == [1, 2, 3]
    with pytest.raises(InputError, match="along this row or those down"):
        read_cld(save(numbers))


def test_sizes_that_may_be_edges_or_midpoints(save):
    text = "chord_um,counts\n10,5\n20,7\n30,2\n"
    cld = read_cld(save(text))
    assert list(edges_of(cld)) == [5, 15, 25, 35]
    assert "reading.channel_sizes" in cld.warnings
    cld = read_cld(save(text), ReadingSettings(channel_sizes="upper_edges"))
    assert (list(edges_of(cld)), cld.warnings) == ([0, 10, 20, 30], "")


def test_derived_rows_and_columns_are_not_scans(save):
    cld = read_cld(
        save(
            "low,high,Counts,Sqr Wt counts,%,Cumulative,Notes\n"
            "1,2,5,10,50,5,\n2,4,3,24,30,8,fine\n4,8,2,64,20,10,\nTotal,,10,98,100,,\n"
        )
    )
    assert cld.counts.values.tolist() == [[5, 3, 2]]
    assert "'Sqr Wt counts', '%', 'Cumulative', 'Notes'" in cld.warnings
    assert "row 5" in cld.warnings


def test_a_channel_without_a_size_is_not_dropped_in_silence(save):
    assert "'n/a'" in read_cld(save("scan,n/a,2,4,8\n1,9,5,7,2\n")).warnings


@pytest.mark.parametrize(
    ("label", "power"),
    [
        ("Length Weight", 1),
        ("SQUARE WEIGHT", 2),
        ("Sqr Wt", 2),
        ("Cube Weight", 3),
        ("1/Length Weight", -1),
        ("Weighting: square", 2),
        ("Length-squared weighted", 2),
    ],
)
def test_weighted_counts_are_converted_back(save, icfbrm, counts, edges_um, label, power):
    weighted = counts * np.sqrt(edges_um[1:] * edges_um[:-1]) ** power
    cld = read_cld(save(icfbrm(weighted, label)))
    assert_allclose(cld.counts, counts, rtol=1e-6)
    assert "converted back" in cld.warnings


def test_an_unknown_weighting_needs_the_setting(save, icfbrm, counts):
    path = save(icfbrm(label="Sans poids"))
    with pytest.raises(InputError, match=r"reading\.chord_weighting"):
        read_cld(path)
    assert_allclose(read_cld(path, ReadingSettings(chord_weighting="none")).counts, counts)


def test_a_mark_that_may_group_thousands_needs_the_setting(save):
    path = save("low;high;counts\n1;2;1,250\n2;4;7\n4;8;2\n")
    with pytest.raises(InputError, match=r"row 2, column 3.*reading\.decimal_mark"):
        read_cld(path)
    assert read_cld(path, ReadingSettings(decimal_mark="comma")).counts[0, 0] == 1.25
    assert read_cld(path, ReadingSettings(decimal_mark="point")).counts[0, 0] == 1250
    assert read_cld(save("low;high;counts\n1;2;1.250\n2;4;7,5\n4;8;2\n")).counts[0, 0] == 1250


def test_a_last_row_cut_anywhere_is_left_out(save, icfbrm, counts):
    text = save(icfbrm(counts + 100)).read_text()
    for end in range(text.rindex("\n", 0, -1) + 2, len(text) - 1):
        cld = read_cld(save(text[:end]))
        assert_allclose(cld.counts, counts[:2] + 100)
        assert "row 7: this row is cut short" in cld.warnings


@pytest.mark.parametrize(
    ("cell", "cause"),
    [(-1, "is negative"), ("n/a", "not a number"), ("NaN", "not a number"), ("", "is missing")],
)
def test_a_bad_count_is_located(save, icfbrm, cell, cause):
    rows = icfbrm()
    rows[5][6] = cell
    with pytest.raises(InputError, match=f"data.csv, row 6, column 7: .*{cause}"):
        read_cld(save(rows))


def test_exports_without_one_usable_distribution(save, icfbrm, counts):
    for rows, cause in [
        (icfbrm(0 * counts), "every count is zero"),
        (icfbrm()[:4], "no complete scan"),
        (icfbrm() + icfbrm(label="Square Weight"), "second table"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_cld(save(rows))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('Time,"counts, No Wt, <10 (Primary)"\n0,5\n2,7\n', "trends.*export its distributions"),
        (
            'Time,"counts, No Wt, <10","counts, No Wt, 10-50"\n0,5,6\n2,7,9\n4,8,9\n6,8,9\n',
            "trends",
        ),
        ("size_um,volume_percent\n1,20\n2,50\n4,30\n", "no chord length distribution"),
        ("Name,Obscuration,Volume mean\n,,,1,2,4,8\nA,9,3,,20,50,30\n", "no chord length"),
        ("run,a,b,c\nfirst,2,5,9\nsecond,3,6,8\n", "no chord length distribution"),
        ("chord_um,cumulative counts\n1,2\n2,5\n4,9\n", "not cumulative"),
        ("low,high,counts\n1,2,5\n3,4,7\n4,8,2\n", "next starts at 3"),
        ("low,high,counts\n1,2,5\n2,4,7\n4,8,2\n8,16\n", "counts for 3"),
        ("midpoint,counts\n1,5\n4,7\n2,2\n8,1\n", "out of order"),
        ("midpoint,counts\n?,5\n2,7\n4,2\n8,1\n", "row 2, column 1"),
        ("midpoint,counts\n1,5\n2,7,5\n4,2\n", "row 3, column 3"),
        ("scan,1,2,3,4\n1,5,7,2,1\n", "numbered one by one"),
        ("edge,counts\n2,5\n4,7\n8,2\n", r"reading\.channel_sizes"),
    ],
)
def test_tables_that_would_be_misread_are_refused(save, text, cause):
    with pytest.raises(InputError, match=cause):
        read_cld(save(text))


@pytest.mark.parametrize("headings", ["names", "numbers", "midpoints"])
def test_blaze(save_workbook, headings):
    edges_um = np.geomspace(1, 900, 101)
    centres_um, counts = np.sqrt(edges_um[1:] * edges_um[:-1]), np.arange(200.0).reshape(2, 100)
    channels = {"names": ["Bin"] * 100, "numbers": range(1, 101), "midpoints": centres_um.round(2)}
    rows = [
        ["Batch export"],
        [],
        [],
        [],
        ["Time (s)", "Stamp", "Mean", "Count", *channels[headings]],
    ]
    rows += [[10 + 2 * i, "", 50, 99, *scan * centres_um] for i, scan in enumerate(counts)]
    cld = read_cld(save_workbook({"Summary": [["Run"]], "E2E-ChannelData-LW": rows}))
    assert_allclose(cld.counts, counts)
    assert_allclose(edges_of(cld), edges_um)
    assert list(cld.time_s) == [0, 2]
    assert "not been tried on a real export" in cld.warnings
    assert ("1 to 900" in cld.warnings) == (headings != "midpoints")
