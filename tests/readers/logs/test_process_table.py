import re

import numpy as np
import pytest

from chordwise.core.errors import InputError
from chordwise.readers.logs.process_table import read_process_table
from chordwise.readers.settings import ReadingSettings

PLAIN = (
    "time_s,temperature_c,concentration_g_per_kg\n"
    "60,35,319.5\n120,34.5,\n180,34,317\n240,33,312\n300,32,305\n"
)


@pytest.fixture
def read(tmp_path):
    def of(text, encoding="utf-8"):
        (tmp_path / "process.csv").write_text(text, encoding)
        return read_process_table(tmp_path / "process.csv", ReadingSettings())

    return of


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Batch 7\n\nConc. (g/g);Time (min);Temperature (K);Note\n0,3195;1;308,15;seeded\n"
        "n/a;2;307,65\n0,317;3;307,15\n0,312;4;306,15\n0,305;5;305,15\n",
        "Time [h]\tTemp [°C]\tConcentration (g/100 g)\n0.0166667\t35\t31.95\n0.0333333\t34.5\t-\n"
        "0.05\t34\t31.7\n0.0666667\t33\t31.2\n0.0833333\t32\t30.5\n",
    ],
)
def test_units_and_locales_give_the_same_run(read, text):
    process = read(text, "utf-16")
    np.testing.assert_allclose(process["time_s"], [60, 120, 180, 240, 300], atol=0.01)
    np.testing.assert_allclose(process["temperature_c"], [35, 34.5, 34, 33, 32])
    np.testing.assert_allclose(process["concentration_g_per_kg"], [319.5, np.nan, 317, 312, 305])


def test_clock_times_are_kept(read):
    rows = "".join(f"2026-03-20,09:0{m}:00,{35 - m},{320 - m}\n" for m in range(4))
    process = read("date,time,temperature_c,concentration_g_per_kg\n" + rows)
    assert process["time"].values[-1] == np.datetime64("2026-03-20T09:03")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("concentration_g_per_kg", "Concentration (g/L)", "row 1, column 3.*no unit"),
        ("concentration_g_per_kg", "Conc (g/kg solution)", "no unit"),
        ("temperature_c", "Temperature (F)", "degrees Celsius"),
        ("temperature_c", "pH", "no row names"),
        ("time_s", "Jacket temp C", "temperature too"),
        ("time_s", "time", "no usable times"),
        ("34,317", "34,31x", "row 4, column 3.*not a number"),
        ("34,317", "-999,317", "row 4, column 2.*not a possible"),
        ("240,", "100,", "row 5.*backwards"),
        ("33,312", "33,5,312", "more cells"),
        ("33,312", "33,", "has 3 values"),
    ],
)
def test_faults_are_named_with_their_place(read, old, new, said):
    with pytest.raises(InputError) as caught:
        read(PLAIN.replace(old, new))
    assert re.search(f"process.csv.*{said}", str(caught.value))
