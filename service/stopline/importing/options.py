"""What a user, or the campaign, says about a file."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from pydantic import BaseModel, ConfigDict, Field

if TYPE_CHECKING:
    from stopline.campaign.record.definition import Definition
    from stopline.campaign.record.specification import Specification

LayoutName = Literal[
    "events",
    "ages",
    "gaps",
    "life_table",
    "summary",
    "wide",
    "readouts",
    "inspected_once",
    "intervals",
    "two_lists",
    "trials",
    "matrix",
]
DateOrder = Literal["dmy", "mdy", "ymd"]


class ImportOptions(BaseModel):
    """Each field is also a query parameter and a command-line flag. Unset means "detect"."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    layout: LayoutName | None = Field(
        default=None,
        description="What a row is: an API event (events), a failure or end at a unit's age "
        "(ages), the time between two failures (gaps), items' time and state (life_table), time "
        "and a count of failures (summary), each unit's time (wide), a read-out (readouts), a "
        "group's only inspection (inspected_once), when items were last good and first bad "
        "(intervals), a failure's and a survivor's time (two_lists), passes and failures "
        "(trials), or a lot with results such as 0/77 (matrix).",
    )
    encoding: str | None = Field(
        default=None, description="The text encoding, such as utf-8, cp1252 or shift_jis."
    )
    delimiter: str | None = Field(
        default=None,
        description="What separates the columns: one character, or comma, semicolon, tab or space.",
    )
    decimal: Literal["point", "comma", ".", ","] | None = Field(
        default=None, description="The decimal mark, which decides how 1,234 and 1.234 are read."
    )
    timezone: str | None = Field(
        default=None,
        description="The zone of times written without an offset: Europe/Paris, UTC, -05:00.",
    )
    date_order: DateOrder | None = Field(
        default=None, description="The order of day, month and year in a date like 02/03/26."
    )
    failure_code: Literal["0", "1"] | None = Field(
        default=None, description="Which of the state codes 0 and 1 marks a failure."
    )
    failure_words: str | None = Field(
        default=None, description="More words that mean a failure, separated by commas."
    )
    end_words: str | None = Field(
        default=None,
        description="More words that mean a unit's record ends unfailed, separated by commas.",
    )
    start_words: str | None = Field(
        default=None, description="More words that mean a unit starts to run, separated by commas."
    )
    ignore_words: str | None = Field(
        default=None, description="Event words whose rows are left out, separated by commas."
    )
    sheet: str | None = Field(default=None, description="The name of the workbook's sheet to read.")
    header_row: int | None = Field(
        default=None,
        ge=0,
        le=10_000,
        description="The number of the row that holds the headings, or 0 if there are none.",
    )
    file_time_unit: str | None = Field(
        default=None,
        description="The unit of the file's times, such as min or d, whatever its headings say. "
        "They are converted to the campaign's.",
    )
    columns: str | None = Field(
        default=None,
        max_length=50_000,
        description="Roles for headings, as in Total hours=age,Notes=ignore, or a JSON object.",
    )
    other_columns: Literal["ignore"] | None = Field(
        default=None,
        description="Read only the columns that were given a role. With a layout too, nothing is "
        "inferred and no question is asked.",
    )
    blank_units: Literal["above", "unnamed"] | None = Field(
        default=None,
        description="Whether a row with no unit belongs to the unit named above it, or to none.",
    )
    unit_spelling: Literal["exact", "any_case", "loose"] | None = Field(
        default=None,
        description="Which names are one unit: only equal ones (exact), also A1 and a 1 "
        "(any_case), or also A-01 (loose).",
    )
    repeated_failures: Literal["once", "each"] | None = Field(
        default=None,
        description="Whether a unit that is listed as failed again, with no time run since, has "
        "failed once or each time.",
    )
    failures_found: Literal["yes", "no"] | None = Field(
        default=None,
        description="Whether the times are of read-outs, so that failures happened before them.",
    )


@dataclass(frozen=True)
class Destination:
    """The facts about a campaign that affect how its files are read."""

    replacement: bool = True
    on_clock: bool = False
    groups: Collection[str] = ()
    remembered: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The roles that the user gave before, by the key of the file's headings."""
    units: int | None = None
    """The number of units on test, if the campaign states it."""
    spec: "Specification | None" = None
    """Set for a test to a specification, which takes read-outs and lots as they are."""
    proposes_failure_record: bool = True
    """False for a campaign of release 1.0 or 1.1. Its files were imported without columns such as
    the failure's mode, so reading those unasked would make the same file look edited."""

    @classmethod
    def of(
        cls, definition: "Definition", remembered: Mapping[str, Mapping[str, str]] | None = None
    ) -> "Destination":
        return cls(
            replacement=definition.replacement,
            proposes_failure_record=definition.stated_names is not None,
            on_clock=definition.accrual == "clock",
            groups=tuple(definition.groups or ()),
            remembered=remembered or {},
            units=definition.units,
            spec=definition.spec,
        )
