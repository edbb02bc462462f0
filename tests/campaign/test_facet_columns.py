import numpy as np
import pytest

from chordwise.campaign.samples import load_campaign
from chordwise.core.errors import InputError
from chordwise.readers.logs.process_log import read_cell_log

HEADER = "sample,images,pixel_size_um,images_right,stereo_angle_deg,mode\n"
CRYSTAL = "crystal: {cell: [5, 5, 5, 90, 90, 90], point_group: 432}"


def campaign(folder, row, config=""):
    (folder / "samples.tsv").write_text(f"{HEADER}{row}\n")
    (folder / "config.yaml").write_text(config)
    return load_campaign(folder)


@pytest.mark.parametrize(
    ("row", "config", "said"),
    [
        ("a,left,1,right,,", "", "needs its angle"),
        ("a,left,1,right,0,", "", "from 5 to 175"),
        ("a,left,1,right,90,", "detection: {masks: m}", "two cameras"),
        ("a,left,1,,,single", "", "forms are not known"),
    ],
)
def test_what_solids_cannot_do_without_is_asked_for(tmp_path, row, config, said):
    with pytest.raises(InputError, match=said):
        campaign(tmp_path, row, config)


def test_a_single_crystal_is_not_taken_for_dirt(tmp_path):
    sample = campaign(tmp_path, "a,left,1,right,-22,single", CRYSTAL).samples["a"]
    assert (sample.row.stereo_angle_deg, sample.settings.detection.max_still_frames) == (-22, 0)


@pytest.mark.parametrize(
    ("label", "values"),
    [
        ("supersaturation", (0.02, 0.05)),
        ("Supersat. (%)", (2, 5)),
        ("supersaturation ratio", (1.02, 1.05)),
    ],
)
def test_a_supersaturation_is_read_in_its_usual_forms(tmp_path, label, values):
    path = tmp_path / "log.csv"
    path.write_text(f"time_s,{label}\n0,{values[0]}\n60,{values[1]}\n")
    assert np.allclose(read_cell_log(path)["supersaturation"], [0.02, 0.05])
    path.write_text("time_s,supersaturation\n0,1.02\n60,1.05\n")
    with pytest.raises(InputError, match="could be"):
        read_cell_log(path)
