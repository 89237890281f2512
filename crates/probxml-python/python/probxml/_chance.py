"""A probability, in all the forms that are known of it."""

import math
import sys
from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction


@dataclass(frozen=True)
class Estimate:
    """With probability `confidence`, all estimates of one result are within `error`."""

    error: float
    confidence: float


@dataclass(frozen=True, repr=False)
class Chance:
    """A probability. `float(chance)` gives the attribute `probability`."""

    probability: float
    """Never 0 for a possible event: one too small for a float is rounded up to 5e-324."""
    log10: float
    """The decimal logarithm, which is right however small the probability is."""
    exact: Fraction | None
    """The fraction, with `exact=True`."""
    estimate: Estimate | None
    """The accuracy, if this is only an estimate."""

    def __float__(self) -> float:
        return self.probability

    def __bool__(self) -> bool:
        """Whether the probability is above 0."""
        return self.probability > 0

    def __repr__(self) -> str:
        rest = [(field.name, getattr(self, field.name)) for field in fields(self)[4:]]
        shown = "".join(f", {name}={value!r}" for name, value in rest if value is not None)
        return f"{type(self).__name__}({text(self)}{shown})"


def text(chance: Chance) -> str:
    """The probability for people: a short fraction or a decimal, with `~` for an estimate."""
    if chance.exact is not None and chance.exact.denominator < 2**64:
        return str(chance.exact)
    if 0 < chance.probability < sys.float_info.min:
        exponent = math.floor(round(chance.log10, 8))
        return f"{10 ** (chance.log10 - exponent):.6g}e{exponent}"
    return f"{'~' if chance.estimate else ''}{chance.probability}"


def parts(
    native: tuple[float, float, str | None], estimate: Estimate | None = None
) -> tuple[float, float, Fraction | None, Estimate | None]:
    """The fields of a `Chance`, from the compiled module's form of it."""
    probability, log10, exact = native
    return probability, log10, None if exact is None else fraction(exact), estimate


def fraction(written: str) -> Fraction:
    """A fraction as the compiled module writes it."""
    # Through Decimal, because `int` refuses a string of more than 4,300 digits.
    numerator, _, denominator = written.partition("/")
    return Fraction(int(Decimal(numerator)), int(Decimal(denominator or 1)))
