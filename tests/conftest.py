import os

# Tests already run side by side, and BLAS threads would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import openpyxl
import pytest

from chordwise.validation.ideal_measurements import cld_dataset, exact_shapes


@pytest.fixture
def rng():
    return np.random.default_rng(11)


@pytest.fixture(scope="session")
def cld_of():
    return cld_dataset


@pytest.fixture(scope="session")
def shapes_of():
    return exact_shapes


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
