"""All the sections of config.yaml that can differ between samples."""

from dataclasses import dataclass, field

from chordwise.chords.bayes.settings import ProbeSettings, SeriesSettings
from chordwise.chords.published.settings import SmoothingSettings, WindowSettings
from chordwise.core.setting import Section
from chordwise.diffraction.settings import DiffractionSettings
from chordwise.geometry.settings import CrystalSettings
from chordwise.imaging.settings import DetectionSettings, FrameSettings, ShapeSettings
from chordwise.process.morphology.settings import MorphologySettings
from chordwise.process.settings import QmomSettings, TwoShapesSettings
from chordwise.process.trends.settings import LogSettings, ScanSettings
from chordwise.readers.settings import ReadingSettings
from chordwise.reference.settings import ReferenceSettings
from chordwise.shape.settings import Method1Settings, Method2Settings, ShapeModelSettings


@dataclass(frozen=True)
class Settings(Section):
    reading: ReadingSettings = field(default_factory=ReadingSettings)
    scans: ScanSettings = field(default_factory=ScanSettings)
    log: LogSettings = field(default_factory=LogSettings)
    frames: FrameSettings = field(default_factory=FrameSettings)
    detection: DetectionSettings = field(default_factory=DetectionSettings)
    shapes: ShapeSettings = field(default_factory=ShapeSettings)
    shape_model: ShapeModelSettings = field(default_factory=ShapeModelSettings)
    probe: ProbeSettings = field(default_factory=ProbeSettings)
    series: SeriesSettings = field(default_factory=SeriesSettings)
    method1: Method1Settings = field(default_factory=Method1Settings)
    method2: Method2Settings = field(default_factory=Method2Settings)
    window: WindowSettings = field(default_factory=WindowSettings)
    smoothing: SmoothingSettings = field(default_factory=SmoothingSettings)
    reference: ReferenceSettings = field(default_factory=ReferenceSettings)
    diffraction: DiffractionSettings = field(default_factory=DiffractionSettings)
    two_shapes: TwoShapesSettings = field(default_factory=TwoShapesSettings)
    qmom: QmomSettings = field(default_factory=QmomSettings)
    morphology: MorphologySettings = field(default_factory=MorphologySettings)
    crystal: CrystalSettings = field(default_factory=CrystalSettings)

    def wanted(self, methods: list[str]) -> list[str]:
        """These methods, less the published ones that are switched off."""
        enabled = {"method1": self.method1.enabled, "method2": self.method2.enabled}
        return [method for method in methods if enabled.get(method, True)]
