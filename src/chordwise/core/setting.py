"""How a stage declares its settings.

Each section of config.yaml is a frozen dataclass beside the code that it steers. The campaign
validates them with pydantic, which reads the field metadata; the stages never import it.
"""

from dataclasses import field
from typing import Any, ClassVar


class Section:
    """Base of every settings dataclass."""

    __pydantic_config__: ClassVar[dict[str, Any]] = {"extra": "forbid", "allow_inf_nan": False}


def setting(default: Any, description: str, **bounds: float) -> Any:
    """A field with the comment that config.yaml shows, and bounds (gt, ge, lt, le)."""
    return field(default=default, metadata={"description": description, **bounds})
