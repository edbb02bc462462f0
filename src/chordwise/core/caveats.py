"""Warnings travel with the data, in the `warnings` attribute, until a report shows them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr


def warnings_of(*datasets: xr.Dataset | None) -> list[str]:
    """The distinct warnings that these datasets carry, in order."""
    texts = (dataset.attrs.get("warnings", "") for dataset in datasets if dataset is not None)
    return list(dict.fromkeys(line for text in texts for line in text.splitlines() if line))


def with_warnings(dataset: xr.Dataset, messages: Iterable[str]) -> xr.Dataset:
    """A copy of the dataset that also carries these messages."""
    lines = [*warnings_of(dataset), *(" ".join(message.split()) for message in messages)]
    return dataset.assign_attrs(warnings="\n".join(dict.fromkeys(lines)))
