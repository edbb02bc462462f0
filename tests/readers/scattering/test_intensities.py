import numpy as np
import pytest

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.readers.scattering.intensities import read_diffraction

HEADER = "angle_min_deg,angle_max_deg,intensity_1,intensity_2"


def test_a_plain_table_gives_repeats_by_rising_angle(save):
    read = read_diffraction(save(f"{HEADER},intensity_mean\n2,4,1,3,2\n1,2,7,9,8\n.5,1,20,22,21\n"))
    assert read["intensity"].values.tolist() == [[20, 7, 1], [22, 9, 3]]
    assert read["angle_min_deg"].values.tolist() == [0.5, 1, 2]
    assert read["angle_max_deg"].values.tolist() == [1, 2, 4]
    assert "intensity_mean" in warnings_of(read)[0] and "medium_index" not in read.attrs


def test_radians_are_converted(save):
    path = save("Angle min,Angle max,Intensity\nrad,rad,\n0.1,0.2,3\n0.2,0.3,2\n0.3,0.4,1\n")
    assert read_diffraction(path)["angle_min_deg"].values == pytest.approx(
        np.degrees([0.1, 0.2, 0.3])
    )


def test_a_scatter_file_gives_its_optics_and_drops_the_closing_zeros(save, scatter_file):
    read = read_diffraction(save(scatter_file()))
    assert read["q_per_um"].values.tolist() == [0.003, 0.03, 0.3, 3]
    assert read["intensity"].values.tolist() == [[0.9, 1, 0.02, 1.5e-5]]
    expected = {"medium_index": 1, "particle_index": 1.54, "particle_absorption": 0.01}
    assert read.attrs.items() >= expected.items() and "size_max_um" not in read.attrs


def test_a_scatter_file_brings_the_instruments_own_result(save, scatter_file):
    read = read_diffraction(save([["Weighted Residual", 8.18, "", ""], *scatter_file()]))
    assert read["vendor_edge_um"].values[:7] == pytest.approx([2.5, 5, 10, 20, 40, 80, 160])
    assert read["vendor_undersize"].values[:7] == pytest.approx([0, 0, 0.1, 0.25, 0.5, 0.9, 1])
    assert read.attrs["vendor_residual_percent"] == 8.18


def test_a_damaged_result_does_not_cost_the_intensities(save, scatter_file):
    rows = scatter_file()
    rows[13][1] = -15
    read = read_diffraction(save(rows))
    assert read.sizes["detector"] == 4 and "own result is not shown" in read.warnings


def test_indices_and_limits_count_only_when_they_were_in_use(save, scatter_file):
    read = read_diffraction(save(scatter_file(fraunhofer="Yes", limited="Yes")))
    assert "particle_index" not in read.attrs and read.attrs["size_max_um"] == 100


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("1,2,3,3\n2,1,3,3\n3,4,1,1", "row 3, column 2: the largest angle"),
        ("1,2,3,3\n2,3,3,3\n3,400,1,1", "row 4, column 2: the angle is not"),
        ("1,2,3,3\n2,3,,3\n3,4,1,1", "row 3, column 3: a number is missing"),
        ("1,2,3,3\n2,3,3,3\n1,2,1,1", "row 4, column 1: this detector is listed twice"),
        ("1,2,3,0\n2,3,3,0\n3,4,1,0", "no intensity above zero"),
        ("1,2,3,3", "only 1 detectors"),
    ],
)
def test_faults_are_named_with_their_place(save, body, message):
    with pytest.raises(InputError, match=message):
        read_diffraction(save(f"{HEADER}\n{body}\n"))


def test_a_scatter_file_that_ends_among_its_detectors_is_refused(save, scatter_file):
    with pytest.raises(InputError, match="row 15: the file ends before"):
        read_diffraction(save(scatter_file()[:-3]))


def test_a_scatter_file_in_another_order_reads_alike(save, scatter_file):
    rows = scatter_file()
    expected = read_diffraction(save(rows))
    for reordered in ([row[::-1] for row in rows], rows[:11] + rows[:10:-1]):
        assert read_diffraction(save(reordered)).identical(expected)


def test_optics_that_cannot_be_had_are_reported(save, scatter_file):
    assert "gives no optics" in read_diffraction(save(scatter_file()[10:])).warnings
    read = read_diffraction(save(scatter_file(fraunhofer="Ja")))
    assert "particle_index" not in read.attrs and "'Ja' is neither" in read.warnings
