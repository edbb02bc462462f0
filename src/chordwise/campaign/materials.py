"""Which samples calibrate the probe for which others. Every load of the workflow imports this."""

from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import Any

from chordwise.campaign.digests import input_digest
from chordwise.campaign.plan import PerSample, Plan, stage
from chordwise.campaign.samples import Sample

CALIBRATION = "results/{sample}/calibration.nc"


def on_reference(sample: Sample) -> bool:
    return sample.settings.probe.calibrate_on_reference and sample.row.reference is not None


class Materials:
    """A material's calibration is kept with the first of the samples that it is learned from."""

    def __init__(self, plan: Plan) -> None:
        self._samples = plan.samples
        self._sized: dict[tuple[str, str], list[str]] = defaultdict(list)
        for name, sample in plan.samples.items():
            known_sizes = (sample.row.material and sample.has_shapes) or on_reference(sample)
            if sample.row.cld and known_sizes and not sample.settings.probe.calibration:
                self._sized[self._group(name)].append(name)
        self.targets = [CALIBRATION.format(sample=names[0]) for names in self._sized.values()]
        self.warnings = [
            f"Nothing to calibrate on: no sample of the material {sample.row.material} has chords "
            f"with frames, so {name} has none to borrow from. Check how the sheet spells it."
            for name, sample in plan.samples.items()
            if sample.row.material
            and sample.row.cld
            and not sample.settings.probe.calibration
            and self._group(name) not in self._sized
        ]

    def calibration(self, wildcards: Any) -> str | list[str]:
        """What a sample's fit takes. Its own frames alone need no calibration to be used."""
        sample, sized = self._samples[wildcards.sample], self._sized_like(wildcards)
        alone = sized == [wildcards.sample] and not on_reference(sample)
        if not sized or alone or sample.settings.probe.calibration:
            return []
        return CALIBRATION.format(sample=sized[0])

    def shape_lender(self, wildcards: Any) -> str | list[str]:
        """The same, for a sample that has no shape of its own."""
        sample = self._samples[wildcards.sample]
        has_own = sample.has_shapes or sample.row.aspect_ratio or on_reference(sample)
        return [] if has_own else self.calibration(wildcards)

    def stored(self, wildcards: Any) -> dict[str, str]:
        """The path and hash of a calibration from another campaign."""
        typed = self._samples[wildcards.sample].settings.probe.calibration
        return {typed: input_digest(Path(typed.replace("\\", "/")))} if typed else {}

    def stages(self, name: str) -> PerSample:
        """This stage of each sample that the calibration is learned from."""
        return lambda wildcards: [
            stage(name).format(sample=other)
            for other in self._sized_like(wildcards)
            if name != "reference_records" or on_reference(self._samples[other])
        ]

    def roles(self, wildcards: Any) -> list[dict[str, Any]]:
        """How each of those samples is read."""
        return [
            {
                "sample": name,
                "series": sample.has_trend,
                "reference": asdict(sample.settings.reference) if on_reference(sample) else None,
            }
            for name in self._sized_like(wildcards)
            for sample in [self._samples[name]]
        ]

    def _sized_like(self, wildcards: Any) -> list[str]:
        return self._sized.get(self._group(wildcards.sample), [])

    def _group(self, name: str) -> tuple[str, str]:
        material = self._samples[name].row.material
        return (material.casefold(), "") if material else ("", name)
