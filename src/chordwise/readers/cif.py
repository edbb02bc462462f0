"""The unit cell and the symmetry in a crystallographic information file."""

import re
from pathlib import Path

import gemmi

from chordwise.core.errors import InputError
from chordwise.geometry.lattice import Lattice, named_group, possible_cell
from chordwise.readers.tables.decoding import decode
from chordwise.readers.tables.files import read_bytes

_CELL_TAGS = (
    *(f"_cell_length_{axis}" for axis in "abc"),
    *(f"_cell_angle_{angle}" for angle in ("alpha", "beta", "gamma")),
)
_REMEDY = "Export it again as a small-molecule CIF, or give crystal.cell and crystal.space_group"


def read_cif(path: Path) -> Lattice:
    """Listed symmetry operations count before the space group's symbol, which can be ambiguous."""
    # The newer dictionaries write _cell.length_a.
    text = re.sub(r"(?m)^[ \t]*(_\w+)\.", r"\1_", decode(read_bytes(path))[0])
    try:
        # Journals' files often repeat a tag, or leave one empty, that is of no concern here.
        document = gemmi.cif.read_string(text, check_level=0)
        blocks = [block for block in document if block.find_value(_CELL_TAGS[0])]
        structures = [gemmi.make_small_structure_from_block(block) for block in blocks]
        listed = [gemmi.Op(op) for structure in structures for op in structure.symops if op]
    except (ValueError, RuntimeError) as error:
        line, fault = re.findall(r"^(?:\w+:(\d+)\S* )?(.*)", str(error))[0]
        cause = f"it cannot be read as a CIF ({fault})"
        raise InputError(path, cause, _REMEDY, f"line {line}" if line else "") from error
    if len(blocks) > 1:
        cause = f"it holds {len(blocks)} structures: {', '.join(block.name for block in blocks)}"
        raise InputError(path, cause, "Keep only the one of this sample")
    values = (block.find_value(tag) or "?" for block in blocks for tag in _CELL_TAGS)
    if not possible_cell(cell := tuple(gemmi.cif.as_number(value, 0) for value in values)):
        raise InputError(path, "it has no complete unit cell", _REMEDY)
    unit_cell = gemmi.UnitCell(*cell)
    group = structures[0].spacegroup or named_group(structures[0].spacegroup_hm, unit_cell)
    if listed:
        operations = gemmi.GroupOps(listed)
        if _lacks_some(listed, group):
            raise InputError(path, "its list of symmetry operations is incomplete", _REMEDY)
    elif group:
        operations = group.operations()
    else:
        raise InputError(path, "it has no symmetry operations and no known space group", _REMEDY)
    # Programs that write out every atom of the cell state P 1, whatever the crystal's symmetry.
    lattice = Lattice(unit_cell, operations, knows_absences=len(operations) > 1)
    if not lattice.suits_its_cell:
        raise InputError(path, "its cell does not have the symmetry that it states", _REMEDY)
    return lattice


def _lacks_some(listed: list[gemmi.Op], group: gemmi.SpaceGroup | None) -> bool:
    """Whether they are no group, or have fewer rotations than the one that is named."""
    known = {op.wrap().triplet() for op in listed}
    closed = all((one * other).wrap().triplet() in known for one in listed for other in listed)
    rotations = {str(op.rot) for op in listed}
    return not closed or (group is not None and len(rotations) < len(group.operations().sym_ops))
