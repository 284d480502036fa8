"""The stress of a test, as a contract writes it."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, model_validator

from stopline.campaign.record.field_types import Positive, StrictModel
from stopline.errors import InvalidInput
from stopline.stats.acceleration import ABSOLUTE_ZERO, MODELS, ModelFactor, Stress
from stopline.stats.wording import number

LEAST_FACTOR, GREATEST_FACTOR = 1e-6, 1e9
_GENTLER = {"temperature": "cooler", "humidity": "drier", "stress": "gentler"}
_DOUBTFUL_FACTOR = 10_000
# In kelvin this is a cold day, and in °C few products are used at it.
_DOUBTFUL_USE_TEMPERATURE = 230


def _above_absolute_zero(celsius: float) -> float:
    if celsius <= float(ABSOLUTE_ZERO):
        raise ValueError(f"is in °C, and must be above absolute zero, {ABSOLUTE_ZERO}")
    return celsius


def _in_electronvolts(energy: float) -> float:
    if not 0 < energy <= 5:
        raise ValueError("must be above 0 and at most 5, in eV (1 eV is 96.485 kJ/mol)")
    return energy


Celsius = Annotated[float, Field(le=5000), AfterValidator(_above_absolute_zero)]
Humidity = Annotated[float, Field(gt=0, le=100)]


class AccelerationModel(StrictModel):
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
        given, wanted = self._inputs(), MODELS[self.model or "stated"].inputs
        if self.model is None and set(given) != {"factor"}:
            message = "An acceleration needs a factor alone, or a model: arrhenius, peck or power."
            raise InvalidInput(message, code="acceleration_model_missing", field="model")
        takes = f"The {self.model} model takes {', '.join(wanted)}."
        for name in sorted(set(given) ^ set(wanted)):
            fault = "does not belong" if name in given else "is missing"
            raise InvalidInput(
                f"{name} {fault}. {takes}",
                code="acceleration_inputs_mismatch",
                params={
                    "name": name,
                    "is_missing": name not in given,
                    "model": self.model,
                    "inputs": list(wanted),
                },
                field=name,
                value=given.get(name),
            )
        return self

    def _inputs(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True, exclude={"model"})

    def worked_out(self) -> ModelFactor:
        return ModelFactor.of(self.model or "stated", self._inputs())


_Product = Annotated[list[AccelerationModel], Field(min_length=1, max_length=10)]
_PRODUCT: TypeAdapter[list[AccelerationModel]] = TypeAdapter(_Product)


def _one_or_several(value: object) -> object:
    """Chooses the side of the union first, so that an error speaks of that side alone."""
    if isinstance(value, list):
        return _PRODUCT.validate_python(value)
    return AccelerationModel.model_validate(value)


def stress_of(
    group: str | None, acceleration: AccelerationModel | list[AccelerationModel] | None
) -> Stress:
    models = [acceleration] if isinstance(acceleration, AccelerationModel) else acceleration or []
    return Stress.of(group, [model.worked_out() for model in models])


def _within_range(
    acceleration: AccelerationModel | list[AccelerationModel],
) -> AccelerationModel | list[AccelerationModel]:
    factor = stress_of(None, acceleration).factor
    if not LEAST_FACTOR <= factor <= GREATEST_FACTOR:
        raise InvalidInput(
            f"The acceleration factor comes to {factor:.4g}; it must be from {LEAST_FACTOR:g} to "
            f"{GREATEST_FACTOR:g}. Check the inputs: °C, % RH and eV.",
            code="acceleration_out_of_range",
            params={"factor": factor, "min": LEAST_FACTOR, "max": GREATEST_FACTOR},
        )
    return acceleration


Acceleration = Annotated[
    AccelerationModel | _Product, BeforeValidator(_one_or_several), AfterValidator(_within_range)
]


class Group(StrictModel):
    """Units that run at one stress."""

    acceleration: Acceleration | None = Field(None, description="Left out for units run as in use.")


def stress_warnings(stress: Stress) -> Iterator[tuple[str, str]]:
    """A (code, message) for each input that is possible, but more likely a slip."""
    where = f"In group {stress.group}, the" if stress.group else "The"
    for model in stress.models:
        inputs = model.inputs
        for name, gentler in (
            ("temperature", "cooler"),
            ("humidity", "drier"),
            ("stress", "gentler"),
        ):
            if inputs.get(f"test_{name}", 0) < inputs.get(f"use_{name}", 0):
                yield (
                    "test_gentler_than_use",
                    f"{where} test is {gentler} than use ({model.text}), which slows it down. "
                    f"Are use_{name} and test_{name} swapped?",
                )
        if inputs.get("factor", 1) < 1:
            yield (
                "test_gentler_than_use",
                f"{where} factor {model.factor:g} is below 1, so time on test counts for less than "
                "time in use. Is it upside down?",
            )
        if inputs.get("use_temperature", 0) >= _DOUBTFUL_USE_TEMPERATURE:
            yield (
                "acceleration_doubtful",
                f"{where} use temperature is read as {inputs['use_temperature']:g} °C. If it is in "
                "kelvin, subtract 273.15 from both temperatures.",
            )
        if min(inputs.get("use_humidity", 100), inputs.get("test_humidity", 100)) <= 1:
            yield (
                "acceleration_doubtful",
                f"{where} humidity is read in % RH ({model.text}). For 85 %, give 85.",
            )
    if stress.factor > _DOUBTFUL_FACTOR:
        yield (
            "acceleration_doubtful",
            f"{where} acceleration factor is {number(stress.factor)}. So large a factor rests "
            "almost wholly on the model: check its inputs.",
        )
