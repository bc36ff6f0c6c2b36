"""The types that input passes through on its way in.

Commands, terms and table rows are `Record`s with these field types, so a value is checked once,
in one place, whether it comes from Python, a TOML file or a workbook. Floats never pass.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, ParamSpec, Self, TypeVar, cast

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    WithJsonSchema,
)

from fundbook.domain.core.errors import InvalidInput, Problem, Refused
from fundbook.domain.core.money import CONTEXT, FEN

BEIJING = timezone(timedelta(hours=8))
LARGEST = Decimal("999999999999.99")
_LARGEST_SIZE = Decimal("999999999999999.99")
YEARS = range(1990, 2200)
DEEPEST = 100  # tables and arrays within each other; the reader of stored JSON stops at 200
_NUMBER = re.compile(r"[+-]?([0-9]{1,30}(\.[0-9]{0,30})?|\.[0-9]{1,30})")
_IN_FEN = re.compile(r"[1-9][0-9]{0,11}\.[0-9]{2}")  # as most figures come, and fit for any field


P = ParamSpec("P")
Made = TypeVar("Made")


class Record(BaseModel):
    """An immutable value that is validated on the way in and stored as JSON."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        defer_build=True,
        validate_by_name=True,
        serialize_by_alias=True,
    )

    def compact(self) -> Self:
        """Itself, at a quarter of the memory: for records that are held by the million.

        Pydantic gives each a table of its fields' names, and a set of those that were given.
        Nothing here asks which were given, so all the records of a class share both.
        """
        kind = self.__class__
        if self.__pydantic_fields_set__ is not _all_fields(kind):
            object.__setattr__(self, "__pydantic_fields_set__", _all_fields(kind))
            object.__setattr__(self, "__dict__", _blank(kind) | self.__dict__)
        return self


def trusted(kind: Callable[P, Made]) -> Callable[P, Made]:
    """Makes records without validation, in a third of the time, from values of the right types."""
    return cast("Callable[P, Made]", _maker(cast(type, kind)))


@cache
def _maker(model: type[Record]) -> Callable[..., Record]:
    new, blank, named = object.__new__, _blank(model), _all_fields(model)
    slots = ("__dict__", "__pydantic_fields_set__", "__pydantic_extra__", "__pydantic_private__")
    put_values, put_named, put_extra, put_private = (vars(BaseModel)[x].__set__ for x in slots)

    def make(**fields: Any) -> Record:
        put_values(record := new(model), blank | fields)
        put_named(record, named)
        put_extra(record, None)
        put_private(record, None)
        return record

    return make


@cache
def _blank(kind: type[Record]) -> dict[str, Any]:
    """The defaults, as an object's own dictionary: its copies all share one table of keys."""
    holder: object = type("Blank", (), {})()
    for name, field in kind.model_fields.items():
        setattr(holder, name, field.default)
    return vars(holder)


@cache
def _all_fields(kind: type[Record]) -> set[str]:
    return set(kind.model_fields)


def _number(value: object, largest: Decimal = LARGEST) -> Decimal:
    if isinstance(value, float):
        raise ValueError(f'{value!r} is a float, which is not exact; write it as "{value}"')
    if isinstance(value, str) and _NUMBER.fullmatch(text := value.strip()):
        number = Decimal(text)
    elif isinstance(value, Decimal | int) and not isinstance(value, bool):
        number = Decimal(value)
    else:
        raise ValueError(f"{value!r} is not a number")
    if not number.is_finite() or number.copy_abs() > largest:
        raise ValueError(f"{value} is outside the largest number, {largest:,}")
    return number


def _decimal(
    places: int, *, signed: bool = False, zero: bool = True, largest: Decimal = LARGEST
) -> Callable[[Any], Decimal]:
    step = Decimal(1).scaleb(-places, CONTEXT)

    def check(value: object) -> Decimal:
        if isinstance(value, str) and _IN_FEN.fullmatch(value):
            return Decimal(value)
        number = _number(value, largest)
        fitted = number.quantize(step, None, CONTEXT)
        if fitted != number:
            raise ValueError(f"{value} has more than {places} decimal places")
        if (number < 0 and not signed) or (not number and not zero):
            raise ValueError(f"{value} must be {'zero or more' if zero else 'above zero'}")
        if step == FEN:
            return fitted or fitted.copy_abs()
        if isinstance(value, str):
            return number
        return Decimal(f"{number:f}") if number.adjusted() > -30 else fitted  # not 0e-999999999

    return check


_fraction = _decimal(10)


def _rate(value: object) -> Decimal:
    if isinstance(value, str) and value.rstrip().endswith("%"):
        return _fraction(_number(value.rstrip()[:-1]).scaleb(-2, CONTEXT))
    return _fraction(value)


def _at_most_all(rate: Decimal) -> Decimal:
    if rate > 1:
        raise ValueError(f'{rate} is more than 100%; a percentage is written like "1.5%"')
    return rate


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def class_names(kinds: Iterable[object]) -> set[str]:
    """With their bases'. Under a frozen clock `date` is another class, so only its name holds."""
    return {base.__name__ for kind in kinds if isinstance(kind, type) for base in kind.__mro__}


def to_day(value: object) -> date:
    if type(value) is date and value.year in YEARS:
        return value
    if isinstance(value, str):
        try:
            value = date.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(f"{value!r} is not a date; write it as YYYY-MM-DD") from None
    if isinstance(value, datetime) or not isinstance(value, date):
        raise ValueError(f"{value!r} is not a date without a time")
    if value.year not in YEARS:
        raise ValueError(f"{value} is outside the years {YEARS[0]} to {YEARS[-1]}")
    return date(value.year, value.month, value.day)  # a subclass may print or add otherwise


def to_moment(value: object) -> datetime:
    """A date with its time of day, in Beijing time unless it carries an offset."""
    if isinstance(value, str):
        try:
            if len(text := value.strip()) <= len("2020-03-02"):
                raise ValueError
            value = datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(f"{value!r} is not a date and time like 2020-03-02 14:30") from None
    if not isinstance(value, datetime):
        raise ValueError(f"{value!r} is not a date and time")
    if value.year not in YEARS:
        raise ValueError(f"{value} is outside the years {YEARS[0]} to {YEARS[-1]}")
    plain = datetime(*value.timetuple()[:6], value.microsecond, value.tzinfo or BEIJING)
    return plain.replace(fold=value.fold).astimezone(BEIJING)


def _time_of_day(value: object) -> time:
    if isinstance(value, str):
        try:
            value = time.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(f"{value!r} is not a time of day like 14:30:00") from None
    if not isinstance(value, time) or value.tzinfo:
        raise ValueError(f"{value!r} is not a time of day in Beijing, like 14:30:00")
    return time(value.hour, value.minute, value.second, value.microsecond)


_EXACT = WithJsonSchema({"type": ["string", "integer"]})

Amount = Annotated[Decimal, BeforeValidator(_decimal(2)), _EXACT]
"""Money or shares, to the fen, zero or more."""
Positive = Annotated[Decimal, BeforeValidator(_decimal(2, zero=False)), _EXACT]
Size = Annotated[Decimal, BeforeValidator(_decimal(2, zero=False, largest=_LARGEST_SIZE)), _EXACT]
"""Of an issue or an issuer. It is never booked, and may be far above any sum that is."""
Signed = Annotated[Decimal, BeforeValidator(_decimal(2, signed=True)), _EXACT]
Quantity = Annotated[Decimal, BeforeValidator(_decimal(4, zero=False)), _EXACT]
Price = Annotated[Decimal, BeforeValidator(_decimal(10, zero=False)), _EXACT]
"""A price, a NAV, an exchange rate or an amount per share: above zero."""
Number = Annotated[Decimal, BeforeValidator(_decimal(10, signed=True)), _EXACT]
Ratio = Annotated[Decimal, BeforeValidator(_rate), _EXACT]
"""`"140%"` or `"1.4"`."""
Rate = Annotated[Ratio, AfterValidator(_at_most_all)]
"""`"1.5%"` or `"0.015"`, at most 100%."""
Count = Annotated[int, Field(strict=True, ge=0, le=10**9)]
Day = Annotated[date, BeforeValidator(to_day)]
Moment = Annotated[datetime, BeforeValidator(to_moment)]
TimeOfDay = Annotated[time, BeforeValidator(_time_of_day)]
Code = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=80, pattern=r"^[^\s\x00-\x1f]+$")
]
"""An identifier. It is text, so that 000042 keeps its zeros."""
Text = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=1000, pattern=r"^[^\x00]+$")
]
CURRENCY = re.compile(r"[A-Z]{3}")
Currency = Annotated[str, StringConstraints(pattern=f"^{CURRENCY.pattern}$")]


class Section(Record):
    """One table of a terms file. `clause` cites it as a whole, `clauses` one refusal's code."""

    clause: Text | None = None
    clauses: dict[Code, Text] = Field(default_factory=dict)

    def cite(self, code: str) -> str | None:
        return self.clauses.get(code, self.clause)

    def refuse(self, code: str, message: str) -> Refused:
        return Refused(code, message, self.cite(code))

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Each key at fault, with the cause. Asked of new terms only, never of stored ones."""
        return iter(())


R = TypeVar("R", bound=BaseModel)
_FLAT = frozenset({str, int, bool, Decimal, date, time, datetime, type(None)})
_CAUSES = {
    "missing": "is required",
    "extra_forbidden": "is not a known key",
    "string_pattern_mismatch": "{input!r} is empty, or holds a space or another barred character",
    "string_type": "{input!r} must be text, in quotes, so that leading zeros are kept",
    "literal_error": "{input!r} is not one of {expected}",
}


def problems(
    error: ValidationError, file: str | None = None, row: int | None = None
) -> Iterator[Problem]:
    """Pydantic's findings in this project's words."""
    for found in error.errors(include_url=False):
        if template := _CAUSES.get(found["type"]):
            cause = template.format(input=found["input"], **found.get("ctx", {}))
        else:
            cause = found["msg"].removeprefix("Value error, ")
        path = "".join(f"[{at + 1}]" if isinstance(at, int) else f".{at}" for at in found["loc"])
        yield Problem(cause, file, row, path.lstrip(".") or None)


def parse(
    model: type[R], data: Mapping[str, Any], file: str | None = None, row: int | None = None
) -> R:
    """Validate `data`, or raise `InvalidInput` with every problem."""
    nests = isinstance(data, Mapping) and not _FLAT.issuperset(map(type, data.values()))
    if nests:
        check_depth(data.items(), file, row)
    try:
        parsed = model.model_validate(data)
    except ValidationError as error:
        raise InvalidInput(problems(error, file, row)) from None
    if nests:  # a single value may have become an array of one
        check_depth(parsed, file, row)
    return parsed


def check_depth(
    fields: Iterable[tuple[str, object]], file: str | None = None, row: int | None = None
) -> None:
    for name, value in fields:
        level, depth = [value], 0
        while level := [*{id(each): each for outer in level for each in _within(outer)}.values()]:
            if (depth := depth + 1) > DEEPEST:
                cause = f"is nested too deeply; the limit is {DEEPEST} levels"
                raise InvalidInput([Problem(cause, file, row, str(name))])


def _within(value: object) -> Iterable[object]:
    if type(value) in _FLAT:
        return ()
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, Mapping):
        return value.values()
    return vars(value).values() if isinstance(value, Record) else ()
