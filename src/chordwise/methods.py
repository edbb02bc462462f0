"""The methods that give a size distribution, and which of them a sample's data allows."""

TITLES = {
    "images": "Frames alone",
    "method1": "Published Method 1",
    "method2": "Published Method 2",
}
PUBLISHED = ("method1", "method2")

_MOST_TRUSTED_FIRST = ("method2", "method1", "images")


def methods_for(*, cld: bool, shapes: bool) -> list[str]:
    """The methods that can run, the recommended one first."""
    possible = {"images": shapes, "method1": cld, "method2": cld and shapes}
    return [method for method in _MOST_TRUSTED_FIRST if possible[method]]
