"""The methods that give a size distribution, and which of them a sample's data allows."""

TITLES = {
    "bayes": "Bayesian estimate",
    "images": "Frames alone",
    "method1": "Published Method 1",
    "method2": "Published Method 2",
}

_MOST_TRUSTED_FIRST = ("bayes", "images", "method2", "method1")


def methods_for(*, cld: bool, shapes: bool) -> list[str]:
    """The methods that can run, the recommended one first."""
    possible = {"bayes": cld, "images": shapes, "method1": cld, "method2": cld and shapes}
    return [method for method in _MOST_TRUSTED_FIRST if possible[method]]
