"""The unit cell and the symmetry in a crystallographic information file."""

from pathlib import Path

import gemmi

from chordwise.core.errors import InputError
from chordwise.geometry.lattice import Lattice, possible_cell
from chordwise.readers.tables.decoding import decode
from chordwise.readers.tables.files import read_bytes

_CELL_TAGS = (
    *(f"_cell_length_{axis}" for axis in "abc"),
    *(f"_cell_angle_{angle}" for angle in ("alpha", "beta", "gamma")),
)
_REMEDY = "Export it again as a small-molecule CIF, or give crystal.cell and crystal.space_group"


def read_cif(path: Path) -> Lattice:
    """Listed symmetry operations count before the space group's symbol, which can be ambiguous."""
    try:
        document = gemmi.cif.read_string(decode(read_bytes(path))[0])
        blocks = [block for block in document if block.find_value(_CELL_TAGS[0])]
        structures = [gemmi.make_small_structure_from_block(block) for block in blocks]
        listed = [gemmi.Op(text) for structure in structures for text in structure.symops]
    except (ValueError, RuntimeError) as error:
        cause = f"it cannot be read as a CIF ({str(error).replace('data:', 'line ')})"
        raise InputError(path, cause, _REMEDY) from error
    if len(blocks) > 1:
        cause = f"it holds {len(blocks)} structures: {', '.join(block.name for block in blocks)}"
        raise InputError(path, cause, "Keep only the one of this sample")
    values = (block.find_value(tag) or "?" for block in blocks for tag in _CELL_TAGS)
    if not possible_cell(cell := tuple(gemmi.cif.as_number(value, 0) for value in values)):
        raise InputError(path, "it has no complete unit cell", _REMEDY)
    group = structures[0].spacegroup
    if not (listed or group):
        raise InputError(path, "it has no symmetry operations and no known space group", _REMEDY)
    operations = gemmi.GroupOps(listed) if listed else group.operations()
    lattice = Lattice(gemmi.UnitCell(*cell), operations)
    if not lattice.suits_its_cell:
        raise InputError(path, "its cell does not have the symmetry that it states", _REMEDY)
    return lattice
