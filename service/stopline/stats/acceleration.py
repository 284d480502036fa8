"""Acceleration models, which give the time in use that one unit of time on test is worth.

A stored campaign's totals depend on its factor, so the factor must be the same on every machine and
in every release. It is therefore computed in decimal arithmetic, not by the platform's exp and pow.
Never change a model's formula: add a model with a new name.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext

BOLTZMANN = Decimal("8.617333262e-5")  # eV/K
ABSOLUTE_ZERO = Decimal("-273.15")
# Overflow gives infinity, which the caller refuses with the other factors that are out of range.
_ARITHMETIC = Context(prec=30, traps=[])


def _stated(factor: Decimal) -> Decimal:
    return factor


def _arrhenius(energy: Decimal, use: Decimal, test: Decimal) -> Decimal:
    """Return exp(Eₐ/k · (1/T_use − 1/T_test)). The inputs are in eV and °C."""
    return (energy / BOLTZMANN * (1 / (use - ABSOLUTE_ZERO) - 1 / (test - ABSOLUTE_ZERO))).exp()


def _power(use: Decimal, test: Decimal, exponent: Decimal) -> Decimal:
    """Return the inverse power law's factor, (test / use)ⁿ."""
    return (test / use) ** exponent


def _peck(
    energy: Decimal,
    use_temperature: Decimal,
    test_temperature: Decimal,
    use_humidity: Decimal,
    test_humidity: Decimal,
    exponent: Decimal,
) -> Decimal:
    """Return Peck's temperature and humidity factor, Arrhenius × (RH_test / RH_use)ⁿ."""
    thermal = _arrhenius(energy, use_temperature, test_temperature)
    return thermal * _power(use_humidity, test_humidity, exponent)


@dataclass(frozen=True, slots=True)
class AccelerationModel:
    """An acceleration formula, the names of its inputs, and a description.

    `formula` and the format string `wording` both take the inputs in the order of `inputs`.
    """

    inputs: tuple[str, ...]
    formula: Callable[..., Decimal]
    wording: str


_THERMAL_INPUTS = ("activation_energy", "use_temperature", "test_temperature")
MODELS: Mapping[str, AccelerationModel] = {
    "stated": AccelerationModel(("factor",), _stated, "as stated"),
    "arrhenius": AccelerationModel(
        _THERMAL_INPUTS, _arrhenius, "Arrhenius, {0:g} eV, {1:g} °C in use, {2:g} °C on test"
    ),
    "peck": AccelerationModel(
        (*_THERMAL_INPUTS, "use_humidity", "test_humidity", "exponent"),
        _peck,
        "Peck, {0:g} eV, exponent {5:g}, {1:g} °C and {3:g} % RH in use, "
        "{2:g} °C and {4:g} % RH on test",
    ),
    "power": AccelerationModel(
        ("use_stress", "test_stress", "exponent"),
        _power,
        "power law, exponent {2:g}, stress {0:g} in use, {1:g} on test",
    ),
}


@dataclass(frozen=True, slots=True)
class ModelFactor:
    """The factor that one model gives for some inputs, with a description in `text`."""

    model: str
    inputs: dict[str, float]
    factor: float
    text: str

    @classmethod
    def of(cls, name: str, inputs: Mapping[str, float]) -> "ModelFactor":
        """Evaluate the model called `name`."""
        model = MODELS[name]
        values = [inputs[each] for each in model.inputs]
        with localcontext(_ARITHMETIC):
            factor = _rounded(model.formula(*(Decimal(repr(value)) for value in values)))
        return cls(name, dict(inputs), factor, model.wording.format(*values))


@dataclass(frozen=True, slots=True)
class Stress:
    """The test conditions of one group of units, or of all units if `group` is None."""

    group: str | None
    factor: float
    models: list[ModelFactor]

    @classmethod
    def of(cls, group: str | None, models: Sequence[ModelFactor]) -> "Stress":
        """Combine several models by multiplying their factors."""
        return cls(group, _rounded(math.prod(model.factor for model in models)), list(models))


def _rounded(factor: Decimal | float) -> float:
    return float(f"{factor:.12g}")
