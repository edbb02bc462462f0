"""The methods that give a size distribution, and which of them a sample's data allows."""

TITLES = {
    "bayes": "Bayesian estimate",
    "diffraction": "Diffraction, as spheres",
    "images": "Images alone",
    "joint": "All sensors together",
    "method1": "Published Method 1",
    "method2": "Published Method 2",
    "pareto": "Published fusion, as spheres",
}

PUBLISHED = ("method1", "method2", "pareto")
_MOST_TRUSTED_FIRST = ("joint", "bayes", "diffraction", "images", "method2", "method1", "pareto")


def methods_for(*, cld: bool, shapes: bool, diffraction: bool = False) -> list[str]:
    """The methods that can run, the recommended one first."""
    possible = {"bayes": cld, "images": shapes, "method1": cld, "method2": cld and shapes}
    both = cld and diffraction
    possible |= {"diffraction": diffraction, "joint": both, "pareto": both}
    return [method for method in _MOST_TRUSTED_FIRST if possible[method]]
