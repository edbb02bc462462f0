"""Write the files that follow from the settings classes and the pins: `make generate`."""

from pathlib import Path

import yaml

from chordwise.campaign.config_text import default_config_text, schema_text
from chordwise.simulation.example import example_sheet

ROOT = Path(__file__).parents[1]


def conda_environment() -> str:
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    content = {"channels": ["conda-forge"], "dependencies": ["python=3.11", "pip", {"pip": pins}]}
    return "# Made from requirements.txt by `make generate`.\n" + yaml.safe_dump(content, width=500)


def generated_files() -> dict[Path, str]:
    return {
        ROOT / "config.yaml": default_config_text("resources/samples.tsv", commented=False),
        ROOT / "resources/samples.tsv": example_sheet(),
        ROOT / "workflow/schemas/config.schema.json": schema_text(),
        ROOT / "envs/chordwise.yaml": conda_environment(),
    }


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, encoding="utf-8", newline="")
