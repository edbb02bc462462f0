"""What a validation case returns."""

from dataclasses import dataclass, replace

from chordwise.reports.figures.canvas import Panel


@dataclass(frozen=True)
class Check:
    quantity: str
    expected: float
    measured: float
    passed: bool
    criterion: str


@dataclass(frozen=True)
class Outcome:
    description: str
    checks: tuple[Check, ...]
    panels: tuple[Panel, ...] = ()

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)


def near(quantity: str, measured: float, expected: float, share: float) -> Check:
    """Within a share of the expected value."""
    passed = abs(measured - expected) <= share * abs(expected)
    criterion = f"within {100 * share:g} % of {expected:.4g}"
    return Check(quantity, float(expected), float(measured), bool(passed), criterion)


def at_most(quantity: str, measured: float, limit: float) -> Check:
    return Check(quantity, limit, float(measured), bool(measured <= limit), f"at most {limit:.4g}")


def at_least(quantity: str, measured: float, limit: float) -> Check:
    return Check(quantity, limit, float(measured), bool(measured >= limit), f"at least {limit:.4g}")


def must_fail(check: Check) -> Check:
    """A check of a wrong method. That it fails shows that the check can tell right from wrong."""
    return replace(check, passed=not check.passed, criterion=f"not {check.criterion}")
