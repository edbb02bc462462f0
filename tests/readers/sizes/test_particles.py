import pytest

from chordwise.core.errors import InputError
from chordwise.imaging.measures.particle_table import shapes_from_table
from chordwise.imaging.settings import ShapeSettings
from chordwise.readers.recognise import read_any
from chordwise.readers.sizes.particles import read_particles

IMAGEJ = (
    " \tLabel\tBX\tWidth\tHeight\tFeret\tFeretX\tMinFeret\tAR\n"
    "1\tmean.tif\t3\t30\t31\t40.000\t7\t10.000\t3.900\n"
    "2\tmean.tif\t9\t50\t52\t60.000\t8\t30.000\t0.975\n"
)


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        (IMAGEJ, "ImageJ", "not stated"),
        (
            "Id\t^CE Diameter (µm)\tLength (µm)\tWidth (µm)\tAspect Ratio\tVolume (µm³)\n"
            "1\t21.5\t40\t10\t0.25\t5200\n2\t44.1\t60\t30\t0.5\t44900\n",
            "Morphologi",
            "um",
        ),
        (
            "ObjectNumber,AreaShape_Area,AreaShape_MaxFeretDiameter,AreaShape_MinFeretDiameter\n"
            "1,300,40,10\n2,1400,60,30\n",
            "CellProfiler",
            "not stated",
        ),
        ("Länge (µm);Breite (µm)\n40;10\n60;30\n", "plain", "um"),
        ("length_mm;width_um\n0,04;10\n0,06;30\n", "plain", "um"),
        ("Batch 7\nWidth,Length\nmicrons,microns\n10,40\n30,60\n", "plain", "um"),
        ("Length (?m),Width (?m)\n40,10\n60,30\n", "plain", "um"),
        ("length_px,width_px\n40,10\n60,30\n", "plain", "px"),
        ("length_um,aspect_ratio\n40,0.25\n60,0.5\n", "plain", "um"),
        ("length_um,aspect_ratio\n40,4\n60,2\n", "plain", "um"),
    ],
)
def test_layouts_give_the_same_particles(save, text, name, unit):
    kind, particles = read_any(save(text, encoding="latin-1"))
    assert kind.name == "particles" and name in particles.format and particles.unit == unit
    assert particles["length"].values == pytest.approx([40, 60])
    assert particles["width"].values == pytest.approx([10, 30])
    assert particles.warnings == ""


def test_rows_that_are_no_particles_are_left_out_with_warnings(save):
    rows = "1,40,10,1\n2,0,0,1\n3,NaN,,1\n4,30,60,1\nMean,35,35,1\n5,80,2,1\n6,90,3"
    particles = read_particles(save("id,length_um,width_um,area\n" + rows))
    assert particles["length"].values.tolist() == [40, 60, 80]
    for words in (
        "row 3: this row has a size of zero",
        "row 4: this row lacks",
        "row 5: the width",
    ):
        assert words in particles.warnings
    assert "row 6: this row holds no" in particles.warnings and "cut short" in particles.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("length,width\n40,10\n-5,3\n", "row 3, column 1: the length is negative"),
        ("length,width\n40,10\n4O,3\n", "row 3, column 1: '4O' is not a number"),
        ("Length (m),Width (m)\n40,10\n", "not plausible"),
        ("length_um,width_px\n40,10\n", "differ in unit"),
        ("length,aspect ratio\n40,0.5\n30,2\n", "both below and above 1"),
        ("length\twidth\n1,234\t1,100\n", "reading.decimal_mark"),
        ("Area,BX,Width,Height,Length\n9,1,3,4,5\n", "Feret's diameter"),
    ],
)
def test_faults_are_named(save, text, message):
    with pytest.raises(InputError, match=message):
        read_particles(save(text))


def test_sizes_without_a_unit_need_a_pixel_size(save):
    particles = read_particles(save(IMAGEJ))
    with pytest.raises(InputError, match=r"no unit.*pixel_size_um"):
        shapes_from_table(particles, None, ShapeSettings())
    shapes = shapes_from_table(particles, 0.5, ShapeSettings())
    assert shapes["length_um"].values.tolist() == [20, 30]
    assert shapes["aspect_ratio"].values.tolist() == [0.25, 0.5]
    assert "multiplied by pixel_size_um" in shapes.warnings and "Too few" in shapes.warnings


def test_sizes_with_a_unit_are_not_scaled_again(save):
    particles = read_particles(save("length_um,width_um\n40,10\n"))
    shapes = shapes_from_table(particles, 0.5, ShapeSettings())
    assert shapes["length_um"].item() == 40 and "not used" in shapes.warnings
