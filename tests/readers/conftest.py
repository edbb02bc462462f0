import numpy as np
import openpyxl
import pytest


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
def save(tmp_path_factory):
    """Write bytes, a text, or rows of cells, over the previous file of that name."""
    folder = tmp_path_factory.mktemp("tables")

    def write(content, *, delimiter=",", mark=".", end="\n", encoding="utf-8", name="data.csv"):
        def text(cell):
            return cell if isinstance(cell, str) else f"{cell:.8g}".replace(".", mark)

        if isinstance(content, list):
            content = "".join(delimiter.join(map(text, row)) + end for row in content)
        path = folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def save_workbook(tmp_path):
    def write(worksheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in worksheets.items():
            worksheet = book.create_sheet(title)
            for row in rows:
                worksheet.append([None if cell == "" else cell for cell in row])
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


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
