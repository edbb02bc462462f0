import re

import numpy as np
import pytest

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.readers.logs.process_log import read_log

PLAIN = (
    "time_s,temperature_c,concentration_g_per_kg\n"
    "60,35,319.5\n120,34.5,\n180,34,317\n240,33,312\n300,32,305\n"
)


@pytest.fixture
def read(tmp_path):
    def of(text, encoding="utf-8"):
        (tmp_path / "process.csv").write_text(text, encoding)
        return read_log(tmp_path / "process.csv", concentration=True)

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
        ("temperature_c", "Temperature (K)", "not a possible temperature"),
        ("concentration_g_per_kg", "pH", "need a concentration"),
        ("temperature_c", "pH", "no row names"),
        ("time_s", "Jacket temp C", "no row names"),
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


@pytest.mark.parametrize(
    ("header", "offset"),
    [
        ("time,jacket_temperature,external_temperature,setpoint_temperature\ns,K,K,K", 273.15),
        ("Time (s),Tj [°C],Tr [°C],Tr-Tj [K]", 0),
        ("t / s,Reactor set point (°C),Reactor (°C),Rate (K/min)", 0),
        ("Zeit [s],Manteltemperatur,Innentemperatur,Solltemperatur", 0),
        ("Elapsed s,Internal Temp,External Temp,Setpoint", 273.15),
        ("time_s,rpm,T,pH", 0),
    ],
)
def test_the_reactors_temperature_is_found_among_others(save, header, offset):
    rows = "".join(f"\n{30 * i},{20 + offset},{40 - i + offset},{10 + offset}" for i in range(4))
    log = read_log(save(header + rows + "\n"))
    np.testing.assert_allclose(log["temperature_c"], [40, 39, 38, 37])
    assert log["time_s"].values.tolist() == [0, 30, 60, 90]
    assert not any("in doubt" in text for text in warnings_of(log))


def test_settings_overrule_the_choice_and_add_columns(save):
    path = save("time_s,T1 (°F),T2 (°F),Stirrer [rpm]\n0,32,212,400\n60,41,194,\n")
    assert "Temperature in doubt" in warnings_of(read_log(path))[0]
    log = read_log(path, temperature_column="t2", other_columns=["stirrer"])
    np.testing.assert_allclose(log["temperature_c"], [100, 90])
    np.testing.assert_array_equal(log["logged"].sel(log_column="Stirrer [rpm]"), [400, np.nan])
    with pytest.raises(InputError, match=r"log.plot_columns names 'pH'.*'Stirrer \[rpm\]'"):
        read_log(path, other_columns=["pH"])


def test_a_half_written_reading_is_not_believed(save):
    log = read_log(save("time_s,temperature_c\n0,35.25\n30,35.00\n60,34.75\n90,3"))
    assert log["temperature_c"][-1] == 34.75 and "half written" in warnings_of(log)[0]
