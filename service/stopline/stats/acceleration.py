"""How much time in use one unit of time on test is worth.

A stored campaign's totals rest on its factor, so the factor must be the same on every machine and
in every release. It is therefore worked in decimal arithmetic, not by the platform's exp and pow,
and a model's formula is never changed: a better one takes a new name.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext

BOLTZMANN = Decimal("8.617333262e-5")
ABSOLUTE_ZERO = Decimal("-273.15")
# Overflow gives infinity, which the caller refuses with the other factors that are out of range.
_ARITHMETIC = Context(prec=30, traps=[])


def _stated(factor: Decimal) -> Decimal:
    return factor


def _arrhenius(energy: Decimal, use: Decimal, test: Decimal) -> Decimal:
    """exp(Eₐ/k · (1/T_use − 1/T_test)), from eV and °C."""
    return (energy / BOLTZMANN * (1 / (use - ABSOLUTE_ZERO) - 1 / (test - ABSOLUTE_ZERO))).exp()


def _power(use: Decimal, test: Decimal, exponent: Decimal) -> Decimal:
    """(test / use)ⁿ"""
    return (test / use) ** exponent


def _peck(*inputs: Decimal) -> Decimal:
    """Arrhenius × (RH_test / RH_use)ⁿ"""
    return _arrhenius(*inputs[:3]) * _power(*inputs[3:])


@dataclass(frozen=True, slots=True)
class AccelerationModel:
    """`wording` is a format over the `inputs`, which the formula takes in order."""

    inputs: tuple[str, ...]
    formula: Callable[..., Decimal]
    wording: str


_HEAT = ("activation_energy", "use_temperature", "test_temperature")
MODELS: Mapping[str, AccelerationModel] = {
    "stated": AccelerationModel(("factor",), _stated, "as stated"),
    "arrhenius": AccelerationModel(
        _HEAT, _arrhenius, "Arrhenius, {0:g} eV, {1:g} °C in use, {2:g} °C on test"
    ),
    "peck": AccelerationModel(
        (*_HEAT, "use_humidity", "test_humidity", "exponent"),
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
    """One model with its inputs, in figures and in words, and the factor that they give."""

    model: str
    inputs: dict[str, float]
    factor: float
    text: str

    @classmethod
    def of(cls, name: str, inputs: Mapping[str, float]) -> "ModelFactor":
        model = MODELS[name]
        values = [inputs[each] for each in model.inputs]
        with localcontext(_ARITHMETIC):
            factor = _rounded(model.formula(*(Decimal(repr(value)) for value in values)))
        return cls(name, dict(inputs), factor, model.wording.format(*values))


@dataclass(frozen=True, slots=True)
class Stress:
    """The conditions of one group of units, or with no `group` of all. Its models multiply."""

    group: str | None
    factor: float
    models: list[ModelFactor]

    @classmethod
    def of(cls, group: str | None, models: Sequence[ModelFactor]) -> "Stress":
        return cls(group, _rounded(math.prod(model.factor for model in models)), list(models))


def _rounded(factor: Decimal | float) -> float:
    return float(f"{factor:.12g}")
