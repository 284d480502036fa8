"""Builds the section for a known Weibull shape: bounds on the scale, and a check of the shape."""

from collections.abc import Iterator

import numpy as np

from stopline.monitor.estimates.bounds import MtbfBounds
from stopline.monitor.estimates.evidence import Evidence
from stopline.monitor.estimates.reply import KnownShape, Note
from stopline.stats import WearOut
from stopline.stats.estimates import FittedParameter, Interval, Lives, fit_law
from stopline.stats.estimates.finding import FEWEST_FAILURES
from stopline.stats.estimates.observed import ratio
from stopline.stats.wording import number

NO_WEAR = WearOut(shape=1.0, at=1.0)
# Not the requirement's confidence, which may be as low as 50 % and give many false alarms.
_SHAPE_CONFIDENCE = 0.95


def real_lives(evidence: Evidence) -> Lives:
    """Return the lives in real age in use. With wear-out, they are stored as earned time."""
    wear_out, lives = evidence.definition.wear_out, evidence.observed.lives
    return lives.on_scale(np.vectorize(wear_out.age_at, otypes=[float])) if wear_out else lives


def real_age(wear_out: WearOut, earned: Interval) -> Interval:
    """Convert an interval from earned time to real age in use."""
    return earned.mapped(lambda time: ratio(wear_out.age_at(time), 1))


def known_shape(evidence: Evidence, shown: MtbfBounds) -> KnownShape | None:
    """Return the `weibull` section, or None if the campaign states no shape.

    The cumulative hazard is 1 at the Weibull scale, so the scale is the age that earns one MTBF.
    """
    wear_out = evidence.definition.wear_out
    if wear_out is None:
        return None
    fitted, assumed = _fitted_shape(real_lives(evidence)), number(wear_out.shape)
    agrees = None
    if fitted and fitted.lower and fitted.upper:
        agrees = fitted.lower <= wear_out.shape <= fitted.upper
        summary = (
            f"The failures give a Weibull shape of {fitted.value:.3g} ({fitted.lower:.3g} to "
            f"{fitted.upper:.3g} at 95 % confidence), which "
            + (
                f"agrees with the assumed {assumed}."
                if agrees
                else f"is not the assumed {assumed}."
            )
        )
    else:
        summary = (
            f"The Weibull shape of {assumed} is assumed. Checking it takes {FEWEST_FAILURES} "
            "failures, at several ages."
        )
    return KnownShape(
        assumed_shape=wear_out.shape,
        scale=real_age(wear_out, shown.mtbf),
        fitted_shape=fitted,
        agrees=agrees,
        summary=summary,
    )


def notes_on_shape(shape: KnownShape | None) -> Iterator[Note]:
    """Yield a note if the fitted shape's bounds exclude the assumed shape."""
    if shape and (fitted := shape.fitted_shape) and shape.agrees is False:
        message = f"{shape.summary} The verdict and every bound rest on the assumed shape."
        yield Note(
            code="shape_differs",
            message=message,
            params={
                "assumed_shape": shape.assumed_shape,
                "fitted_shape": fitted.value,
                "lower": fitted.lower,
                "upper": fitted.upper,
                "confidence": _SHAPE_CONFIDENCE,
            },
        )


def _fitted_shape(lives: Lives) -> FittedParameter | None:
    """Fit the Weibull shape, or return None if there are too few failures or the fit fails."""
    if np.count_nonzero(lives.length[lives.failed]) < FEWEST_FAILURES:
        return None
    return fit_law("weibull", lives, _SHAPE_CONFIDENCE).parameters.get("shape")
