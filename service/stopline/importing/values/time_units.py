"""The units that operating time is written in."""

from fractions import Fraction

from stopline.importing.values.cells import fold

# Each unit: what it measures, its size, and its spellings. Months and years have no one length.
_UNITS: dict[str, tuple[str, Fraction | int, str]] = {
    "ms": ("time", Fraction(1, 1000), "ms milliseconds"),
    "s": ("time", 1, "s sec secs second seconds secondes sek sekunden seg segundos 秒"),
    "min": ("time", 60, "min mins minute minutes minuten minutos 分钟 分鐘"),
    "h": ("time", 3_600, "h hr hrs hour hours heure heures std stunde stunden horas 小时 小時"),
    "kh": ("time", 3_600_000, "kh khr khrs khours kilohours 千小时"),
    "d": ("time", 86_400, "d day days jours tage tagen dias 天"),
    "weeks": ("time", 604_800, "weeks wk wks semaines wochen semanas 周"),
    "months": ("months", 1, "months mo mos mois monate meses 个月"),
    "shifts": ("shifts", 1, "shifts schichten turnos"),
    "years": ("years", 1, "years yr yrs ans annees jahre anos"),
    "cycles": (
        "cycles",
        1,
        "cycles actuations revolutions zyklen ciclos lastwechsel schaltspiele 循环",
    ),
    "kilocycles": ("cycles", 1_000, "kilocycles kcycles kcyc"),
    "megacycles": ("cycles", 1_000_000, "megacycles mcycles"),
    "km": ("distance", 1_000, "km kilometers kilometres kilometer kilometros 公里"),
    "miles": ("distance", Fraction("1609.344"), "miles mi"),
}
UNIT_OF_WORD = {word: unit for unit, (_, _, words) in _UNITS.items() for word in words.split()}
DISTANCE = "distance"
"""The unit of a column that says only that it is one: any length fits."""
SOMETIMES_UNITS = {"day", "second", "min", "mo", "mi"}
"""Also a shift, a rank, a minimum, a Monday and a Wednesday."""
THOUSANDS_OF = {"h": "kh", "cycles": "kilocycles"}
SECONDS = {unit: size for unit, (measure, size, _) in _UNITS.items() if measure == "time"}


def standard_name(unit: str) -> str:
    return UNIT_OF_WORD.get(fold(unit), unit)


def conversion(source: str, target: str) -> Fraction | None:
    """Return the exact factor from one unit to another, or None if there is none."""
    source, target = standard_name(source), standard_name(target)
    # A campaign may call its cycles anything: actuations, drops, landings.
    if fold(source) == fold(target) or (source == "cycles" and target not in _UNITS):
        return Fraction(1)
    if source == DISTANCE:
        return Fraction(1) if target not in _UNITS or _UNITS[target][0] == DISTANCE else None
    if source in _UNITS and target in _UNITS and _UNITS[source][0] == _UNITS[target][0]:
        return Fraction(_UNITS[source][1]) / _UNITS[target][1]
    return None


def exactly(amount: float) -> Fraction:
    """Return the decimal as it was written, so that 0.1 d is 2.4 h to the last digit."""
    return Fraction(repr(amount))
