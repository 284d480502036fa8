"""The `acceleration` and `groups` fields of a requirement, with their checks and warnings.

The formulas are in `stopline.stats.acceleration`.
"""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, model_validator

from stopline.campaign.record.field_types import Positive, StrictModel
from stopline.campaign.record.ticks import MICROSECONDS_IN
from stopline.errors import InvalidInput
from stopline.stats.acceleration import ABSOLUTE_ZERO, MODELS, ModelFactor, Stress
from stopline.stats.wording import amount, number

_MIN_FACTOR, _MAX_FACTOR = 1e-6, 1e9
"""No real test lies outside this range, so a factor outside it is refused."""
_GENTLER = {"temperature": "cooler", "humidity": "drier", "stress": "gentler"}
"""For each kind of stress, the word for a lower level of it."""
_DOUBTFUL_FACTOR = 10_000
"""Above this an hour on test counts as more than a year in use, which gets a warning."""
_DOUBTFUL_USE_TEMPERATURE = 230
"""Few products are used at 230 °C, but 230 K is a cold day: the value is probably in kelvin."""
_DOUBTFUL_HUMIDITY = 1
"""A humidity up to 1 % is probably a fraction, such as 0.85 for 85 %."""
_LEAST_NOTABLE_FACTOR = 2
"""With a smaller factor, time on test and time in use are too alike to tell apart."""
_DOUBTFUL_READOUT_HOURS = 20
"""Few labs open an oven more often than once a day."""
_DOUBTFUL_READOUTS_PER_MTBF = 50
"""A plan lasts at least about one limit MTBF, and few have this many read-outs."""
_MAX_ACTIVATION_ENERGY = 5
"""In eV. A larger value is probably in kJ/mol."""


def _above_absolute_zero(celsius: float) -> float:
    if celsius <= float(ABSOLUTE_ZERO):
        raise ValueError(f"is in °C, and must be above absolute zero, {ABSOLUTE_ZERO}")
    return celsius


def _in_electronvolts(energy: float) -> float:
    if not 0 < energy <= _MAX_ACTIVATION_ENERGY:
        raise ValueError("must be above 0 and at most 5, in eV (1 eV is 96.485 kJ/mol)")
    return energy


Celsius = Annotated[float, Field(le=5000), AfterValidator(_above_absolute_zero)]
Humidity = Annotated[float, Field(gt=0, le=100)]


class AccelerationFields(StrictModel):
    """A `factor` alone, or a `model` with its inputs."""

    model: Literal["arrhenius", "peck", "power"] | None = None
    factor: Positive | None = Field(None, description="As the contract states it.")
    activation_energy: Annotated[float, AfterValidator(_in_electronvolts)] | None = Field(
        None, description="In eV, for `arrhenius` and `peck`."
    )
    use_temperature: Celsius | None = Field(None, description="In °C.")
    test_temperature: Celsius | None = Field(None, description="In °C.")
    use_humidity: Humidity | None = Field(None, description="In % RH, for `peck`.")
    test_humidity: Humidity | None = Field(None, description="In % RH, for `peck`.")
    use_stress: Positive | None = Field(None, description="For `power`: voltage, load, ΔT.")
    test_stress: Positive | None = Field(None, description="In the unit of use_stress.")
    exponent: float | None = Field(None, gt=0, le=100, description="For `peck` and `power`.")

    @model_validator(mode="after")
    def _check_inputs(self) -> Self:
        """Refuse inputs that are not exactly those that the model takes."""
        given, required = self._inputs(), MODELS[self.model or "stated"].inputs
        if self.model is None and set(given) != {"factor"}:
            message = "An acceleration needs a factor alone, or a model: arrhenius, peck or power."
            raise InvalidInput(message, code="acceleration_model_missing", field="model")
        takes = f"The {self.model} model takes {', '.join(required)}."
        for name in sorted(set(given) ^ set(required)):
            problem = "does not belong" if name in given else "is missing"
            raise InvalidInput(
                f"{name} {problem}. {takes}",
                code="acceleration_inputs_mismatch",
                params={
                    "name": name,
                    "is_missing": name not in given,
                    "model": self.model,
                    "inputs": list(required),
                },
                field=name,
                value=given.get(name),
            )
        return self

    def _inputs(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True, exclude={"model"})

    def to_factor(self) -> ModelFactor:
        """Compute this model's acceleration factor."""
        return ModelFactor.of(self.model or "stated", self._inputs())


_ModelList = Annotated[list[AccelerationFields], Field(min_length=1, max_length=10)]
_MODEL_LIST: TypeAdapter[list[AccelerationFields]] = TypeAdapter(_ModelList)


def _one_or_several(value: object) -> object:
    """Validate one model or a list. Pydantic would report errors for both sides of the union."""
    if isinstance(value, list):
        return _MODEL_LIST.validate_python(value)
    return AccelerationFields.model_validate(value)


def stress_of(
    group: str | None, acceleration: AccelerationFields | list[AccelerationFields] | None
) -> Stress:
    """Return the stress of a group, whose factor is the product of its models' factors."""
    models = [acceleration] if isinstance(acceleration, AccelerationFields) else acceleration or []
    return Stress.of(group, [model.to_factor() for model in models])


def _within_range(
    acceleration: AccelerationFields | list[AccelerationFields],
) -> AccelerationFields | list[AccelerationFields]:
    factor = stress_of(None, acceleration).factor
    if not _MIN_FACTOR <= factor <= _MAX_FACTOR:
        raise InvalidInput(
            f"The acceleration factor comes to {factor:.4g}; it must be from {_MIN_FACTOR:g} to "
            f"{_MAX_FACTOR:g}. Check the inputs: °C, % RH and eV.",
            code="acceleration_out_of_range",
            params={"factor": factor, "minimum": _MIN_FACTOR, "maximum": _MAX_FACTOR},
        )
    return acceleration


Acceleration = Annotated[
    AccelerationFields | _ModelList, BeforeValidator(_one_or_several), AfterValidator(_within_range)
]


class Group(StrictModel):
    """Units that run at one stress."""

    acceleration: Acceleration | None = Field(None, description="Left out for units run as in use.")


class InputWarning(NamedTuple):
    """A warning about an input that is possible, but more likely a mistake."""

    code: str
    message: str
    params: dict[str, Any]


INPUT_WARNING_CODES = ("test_gentler_than_use", "acceleration_doubtful", "readout_every_doubtful")


def readout_warnings(
    every: float, factor: float, limit_mtbf: float, units: int | None, time_unit: str
) -> Iterator[InputWarning]:
    """Yield a warning if `readout_every` is so short that it is probably time on test."""
    interval = every / factor / units if units else None
    if interval and time_unit in MICROSECONDS_IN:
        is_short = (
            interval * MICROSECONDS_IN[time_unit] < _DOUBTFUL_READOUT_HOURS * MICROSECONDS_IN["h"]
        )
    else:
        is_short = every * _DOUBTFUL_READOUTS_PER_MTBF < limit_mtbf
    if not is_short or factor < _LEAST_NOTABLE_FACTOR:
        return
    on_test = amount(interval or every / factor, time_unit)
    whose = "for each unit" if interval else "for all units together"
    yield InputWarning(
        "readout_every_doubtful",
        f"The read-out interval is time in use, summed over units, so {amount(every, time_unit)} "
        f"is only {on_test} on test {whose}. If you meant time on test, multiply it by the "
        f"factor, {number(factor)}, and make sure that it covers all units.",
        {"readout_every": every, "factor": factor, "units": units, "test_time_per_unit": interval},
    )


def stress_warnings(stress: Stress) -> Iterator[InputWarning]:
    """Yield a warning for each input that looks swapped, inverted or in the wrong unit."""
    the = f"In group {stress.group}, the" if stress.group else "The"

    def warning(code: str, message: str, **params: object) -> InputWarning:
        return InputWarning(code, f"{the} {message}", {"group": stress.group, **params})

    for model in stress.models:
        inputs = model.inputs
        for name, gentler in _GENTLER.items():
            test, use = f"test_{name}", f"use_{name}"
            if inputs.get(test, 0) < inputs.get(use, 0):
                yield warning(
                    "test_gentler_than_use",
                    f"test is {gentler} than use ({model.text}), which slows it down. "
                    f"Are {use} and {test} swapped?",
                    inputs={use: inputs[use], test: inputs[test]},
                )
        if inputs.get("factor", 1) < 1:
            yield warning(
                "test_gentler_than_use",
                f"factor {model.factor:g} is below 1, so time on test counts for less than time "
                "in use. Is it upside down?",
                inputs={"factor": model.factor},
            )
        if inputs.get("use_temperature", 0) >= _DOUBTFUL_USE_TEMPERATURE:
            yield warning(
                "acceleration_doubtful",
                f"use temperature is read as {inputs['use_temperature']:g} °C. If it is in "
                "kelvin, subtract 273.15 from both temperatures.",
                inputs={"use_temperature": inputs["use_temperature"]},
            )
        humidities = {name: value for name, value in inputs.items() if name.endswith("_humidity")}
        if any(humidity <= _DOUBTFUL_HUMIDITY for humidity in humidities.values()):
            yield warning(
                "acceleration_doubtful",
                f"humidity is read in % RH ({model.text}). For 85 %, give 85.",
                inputs=humidities,
            )
    if stress.factor > _DOUBTFUL_FACTOR:
        yield warning(
            "acceleration_doubtful",
            f"acceleration factor is {number(stress.factor)}. So large a factor depends "
            "almost entirely on the model: check its inputs.",
            factor=stress.factor,
        )
