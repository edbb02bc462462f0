"""Where the workflow is: inside an installed package, or in the checkout."""

from pathlib import Path


def snakefile() -> str:
    """The path of the workflow, for `module` or `include` in a larger Snakemake pipeline.

    Returns
    -------
    str
        The Snakefile that belongs to this installation.
    """
    package = Path(__file__).parents[1]
    root = package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]
    return (root / "Snakefile").as_posix()
