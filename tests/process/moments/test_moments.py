import csv
import json

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

from chordwise.cli.moments import moments
from chordwise.core.errors import InputError

LAWS = {
    "weibull": (stats.weibull_min(2.5, scale=80), {"shape": 2.5, "scale": 80}),
    "gamma": (stats.gamma(3.5, scale=20), {"shape": 3.5, "scale": 20}),
    "lognormal": (stats.lognorm(0.6, scale=np.exp(4)), {"mu": 4, "sigma": 0.6}),
    "normal": (stats.norm(150, 25), {"mu": 150, "sigma": 25}),
}
SIX = "m0,m1,m2,m3,m4,m5"


def row_of(law, orders=range(6), count=1.0, unit_um=1.0):
    return ",".join(repr(float(count * law.moment(k) / unit_um**k)) for k in orders)


@pytest.fixture
def run(tmp_path):
    """The command's rows and warnings for a file with these lines."""

    def call(lines, *options):
        path = tmp_path / "moments.csv"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        arguments = [str(path), "--json", *map(str, options)]
        done = CliRunner().invoke(moments, arguments, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout), done.stderr

    return call


@pytest.mark.parametrize("orders", [(0, 1, 2), (0, 3, 4), (0, 2, 5), range(6)])
@pytest.mark.parametrize("family", LAWS)
def test_any_two_moments_give_the_parameters(run, family, orders):
    law, parameters = LAWS[family]
    header = ",".join(f"m{k}" for k in orders)
    (row,), warnings = run([header, row_of(law, orders, 3e7)], "--family", family)
    assert {name: row[name] for name in parameters} == pytest.approx(parameters, rel=1e-7)
    assert row["count"] == pytest.approx(3e7)
    assert ("Family not tested" in warnings) == (len(orders) == 3)


def test_auto_picks_each_rows_family_and_its_percentiles(run):
    rows, warnings = run([SIX, *(row_of(law) for law, _ in LAWS.values())])
    assert [row["family"] for row in rows] == list(LAWS)
    assert not warnings
    for row, (law, _) in zip(rows, LAWS.values(), strict=True):
        assert row["dn10_um"] == pytest.approx(law.ppf(0.1), rel=1e-5)
        volume_below = law.expect(lambda size: size**3, lb=0, ub=row["dv90_um"])
        assert volume_below / law.moment(3) == pytest.approx(0.9, rel=1e-5)


@pytest.mark.parametrize(
    ("family", "law"),
    [
        ("weibull", stats.weibull_min(0.4, scale=10)),
        ("weibull", stats.weibull_min(150, scale=10)),
        ("gamma", stats.gamma(0.15, scale=100)),
        ("gamma", stats.gamma(5000, scale=0.1)),
        ("lognormal", stats.lognorm(2, scale=5)),
        ("normal", stats.norm(100, 0.5)),
    ],
)
def test_very_wide_and_very_narrow_distributions(run, family, law):
    (row,), _ = run(["m0,m1,m2,m3", row_of(law, range(4))], "--family", family)
    assert [row["dn10_um"], row["dn90_um"]] == pytest.approx(law.ppf([0.1, 0.9]), rel=1e-4)


@pytest.mark.parametrize(("shape", "power"), [(2.5, 1.7), (0.5, 4), (20, 0.6)])
def test_three_parameters(run, shape, power):
    law = stats.gengamma(shape, power, scale=40)
    (row,), _ = run([SIX, row_of(law)], "--family", "generalised-gamma")
    assert [row["shape"], row["power"], row["scale"]] == pytest.approx([shape, power, 40], rel=1e-5)
    assert row["dn50_um"] == pytest.approx(law.median(), rel=1e-5)


def test_two_sets_give_two_modes_by_number_or_by_mass(run, rng):
    fine, coarse = stats.lognorm(0.3, scale=20), stats.weibull_min(5, scale=200)
    header = ",".join(f"{name}_m{k}" for name in ("fine", "coarse") for k in range(4))
    sizes = np.append(fine.rvs(990_000, rng), coarse.rvs(10_000, rng))
    dv50_um = float(np.percentile(sizes, 50, weights=sizes**3, method="inverted_cdf"))
    masses = 99 * fine.moment(3), coarse.moment(3)
    by_number = [header, f"{row_of(fine, range(4), 99)},{row_of(coarse, range(4))}"]
    plain = f"{row_of(fine, range(4))},{row_of(coarse, range(4))}"
    by_mass = [f"{header},fine_mass,coarse_mass", f"{plain},{masses[0]},{masses[1]}"]
    for lines in (by_number, by_mass):
        (row,), _ = run(lines)
        assert (row["fine_family"], row["coarse_family"]) == ("lognormal", "weibull")
        assert row["fine_volume_share"] == pytest.approx(masses[0] / sum(masses))
        assert [row["dn50_um"], row["dv50_um"]] == pytest.approx([np.median(sizes), dv50_um], 0.01)
    assert "Equal numbers assumed" in run([header, plain])[1]
    (_, row), _ = run([*by_number, f"0,0,0,0,{row_of(coarse, range(4))}"])
    assert (row["fine_family"], row["dn50_um"]) == (None, pytest.approx(coarse.median()))


def test_two_modes_in_one_set_get_a_warning(run):
    fine, coarse = stats.lognorm(0.2, scale=20), stats.lognorm(0.2, scale=200)
    cells = ",".join(str(0.9 * fine.moment(k) + 0.1 * coarse.moment(k)) for k in range(6))
    assert "Family fits poorly: in row 2" in run([SIX, cells])[1]


@pytest.mark.parametrize(
    ("header", "unit_um", "options"),
    [
        (SIX, 1e6, ()),
        (SIX, 1e3, ("--unit", "mm")),
        ("M0,M1 (mm),M2 (mm^2),M3 [mm3],m_4,µ5", 1e3, ()),
    ],
)
def test_parameters_keep_the_tables_unit_and_sizes_are_in_um(run, header, unit_um, options):
    law = LAWS["weibull"][0]
    (row,), warnings = run([header, row_of(law, unit_um=unit_um)], *options)
    assert (row["scale"], row["dn50_um"]) == pytest.approx((80 / unit_um, law.median()))
    assert not warnings


def test_a_doubtful_unit_gets_a_warning(run):
    assert "Unit assumed" in run([SIX, row_of(LAWS["gamma"][0], unit_um=1e3)])[1]


def test_a_row_in_another_unit_gets_a_warning(run):
    rows = [row_of(LAWS["gamma"][0], unit_um=unit_um) for unit_um in (1, 1, 1, 1e3)]
    assert "Units may be mixed: in row 5 the size" in run([SIX, *rows])[1]


def test_a_density_in_g_per_cm3_is_refused():
    done = CliRunner().invoke(moments, ["m.csv", "--solids-loading", "0.1", "--density", "1.3"])
    assert done.exit_code
    assert "No solid has 1.3 kg/m3" in done.output


def test_semicolons_labels_and_empty_rows(run):
    cells = row_of(LAWS["gamma"][0]).replace(",", ";").replace(".", ",")
    lines = ["Run 4", "volume_m3;" + SIX.replace(",", ";"), "0;0;0;0;0;0;0", f"1,5;{cells}"]
    (empty, row), warnings = run(lines)
    assert (empty["dv50_um"], row["volume_m3"], row["shape"]) == (None, 1.5, pytest.approx(3.5))
    assert "No particles: there is no result for row 3" in warnings


def test_the_written_curve_holds_the_solids_loading(run, tmp_path):
    options = ("--solids-loading", 0.084, "--density", 1300, "-o", tmp_path)
    run([SIX, row_of(LAWS["weibull"][0])], *options)
    with (tmp_path / "psd.csv").open() as file:
        volume_um3 = sum(float(r["count"]) * float(r["size_um"]) ** 3 for r in csv.DictReader(file))
    assert 1300 * np.pi / 6 * volume_um3 * 1e-18 == pytest.approx(0.084, rel=0.005)


@pytest.mark.parametrize(
    ("lines", "family", "words"),
    [
        (["m0,m1,m2", "1,10,120", "1,10,90"], "gamma", "row 3: no distribution has these"),
        (["m0,m1,m2,m3,m4", "1,10,200,8000,330000"], "gamma", "row 2: .* m0 to m4 contradict"),
        (["m0,m1,m2", "1,-10,120"], "gamma", "row 2: m1 is zero or negative"),
        (["m0,m1,m2", "0,10,120"], "gamma", "row 2: m0 is zero or negative"),
        (["m0,m1,m2", "1,10,100"], "weibull", "row 2: moments fall outside the surfaces"),
        (["m0,m1,m2", "1,10,300"], "normal", "row 2: moments fall outside the surfaces"),
        (["m0,m1,m2", "1,1e100,2e200"], "gamma", "row 2: .* over a metre"),
        (["m0,m1,m2", "1,10,120"], "auto", "needs three moments"),
        (["m0,m1,m2", "1,ten,120"], "gamma", "row 2, column 2: 'ten' is not a number"),
        (["m0,m1,m2", "1,10"], "gamma", "row 2, column 3: a number is missing"),
        (["m0,m1,m2", "1,10,5,120,3"], "gamma", "row 2, column 5: the row has more cells"),
        (["m0,m1,m1", "1,10,120"], "gamma", "row 1, column 3: 'm1' is there twice"),
        (["m0,m1 (nm),m2", "1,10,120"], "gamma", "row 1: it gives sizes in nm"),
        (["m0,m1", "1,10"], "gamma", "fewer than two moments"),
        (["m0,m1,m2"], "gamma", "no moments below"),
        (["size,count", "1,10"], "gamma", "Name the columns m0"),
    ],
)
def test_bad_tables_are_explained(run, lines, family, words):
    with pytest.raises(InputError, match=words):
        run(lines, "--family", family)
