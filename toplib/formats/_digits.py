"""How many digits a column of numbers shows."""

import math
from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple

_ROUNDED = 4  # values with at most so many decimals were rounded by someone, who meant them all
_MOST_PLACES = 6  # for a value's first digit; a smaller value needs an exponent
_MOST_DIGITS = 12
_HUGE = 1e15  # from here on, a float's last whole digits are made up
_NOISE = 1e-11  # the share of a value that errors of arithmetic may reach


class Digits(NamedTuple):
    """A count of decimals. If `scientific`, they are those before an exponent, as in 1.7e-16."""

    places: int
    scientific: bool = False

    def show(self, number: Any, decimal: str = ".") -> str:
        """A number as text. What rounds to zero has no sign."""
        if isinstance(number, Integral) and not self.scientific:  # a float would lose long ones
            text = f"{number}.{'0' * self.places}".removesuffix(".")
        elif math.isinf(number):
            text = "∞" if number > 0 else "-∞"
        else:
            text = format(float(number), f"z.{self.places}{'e' if self.scientific else 'f'}")
        return text.replace(".", decimal)


def fitting_digits(numbers: Sequence[Any], degrees: bool = False) -> Digits:
    """The fewest decimals that show a column well. `degrees` of the globe keep up to six."""
    values = [float(n) for n in numbers if not isinstance(n, Integral) and math.isfinite(n)]
    values = _without_noise(values)
    sizes = sorted(abs(value) for value in values if value)
    if not sizes:
        return Digits(0)
    if sizes[-1] >= _HUGE:
        return _with_exponent(sizes)
    exact = _exact_places(sizes, _MOST_PLACES)
    if degrees:
        return Digits(exact)
    if exact <= _ROUNDED:
        return Digits(exact)
    small = sizes[(len(sizes) - 1) // 4]
    wishes = [_usual_places(small), _places_for(sizes[-1], 3), _places_to_tell_apart(values)]
    if min(values) < 0 < max(values) and sizes[-1] > 10**-_ROUNDED:
        # Among differences of both signs, those near zero may as well read as zero.
        wishes.append(min(_places_for(sizes[len(sizes) // 2], 1), _ROUNDED))
    elif _places_for(sizes[0], 1) > _MOST_PLACES:
        return _with_exponent(sizes)
    else:
        wishes += [_places_for(small, 2), _places_for(sizes[0], 1)]
    places = min(max(wishes), exact)
    if places > 2 and _exponent(sizes[-1]) + 1 + places > _MOST_DIGITS:
        return _with_exponent(sizes)
    return Digits(places)


def _without_noise(values: list[float]) -> list[float]:
    """With 0 for what a subtraction left over. Probabilities may really be that small."""
    if all(0 < value <= 1 for value in values):
        return values
    share = 10**-_MOST_PLACES if min(values) <= 0 else _NOISE
    floor = share * min(max(map(abs, values)), 1)
    return [value if abs(value) >= floor else 0.0 for value in values]


def _exact_places(sizes: Sequence[float], most: int) -> int:
    """The fewest decimals that lose nothing, or else `most`."""
    for places in range(most):
        if all(abs(size - round(size, places)) <= min(_NOISE * size, 1e-4) for size in sizes):
            return places
    return most


def _usual_places(size: float) -> int:
    if size < 100:
        return 2
    return 1 if size < 100_000 else 0


def _places_to_tell_apart(values: Sequence[float]) -> int:
    """Values that lie close together show two digits of the distance between them."""
    spread = max(values) - min(values)
    if spread < 10**-_MOST_PLACES:
        return 0
    return _places_for(spread, 2)


def _with_exponent(sizes: Sequence[float]) -> Digits:
    mantissas = [float(f"{size:.14e}".partition("e")[0]) for size in sizes]
    return Digits(_exact_places(mantissas, 2), scientific=True)


def _places_for(size: float, digits: int) -> int:
    """The decimals that show so many significant digits of a positive number."""
    return digits - 1 - _exponent(size)


def _exponent(size: float) -> int:
    return math.floor(math.log10(size))
