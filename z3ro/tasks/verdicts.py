"""Judging a reader's answer."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from z3ro import _checks
from z3ro._frontend import readers_shell, receiver
from z3ro.tasks.standing import UNSET, Verdicts

THREE_DIGITS = 0.005  # the most that rounding to three significant digits changes a number
NEAR = 0.1  # of the target: a miss by less is called close

if _shell := readers_shell():  # from here on it knows which cells failed
    Verdicts(_shell)


@contextmanager
def check(praise: str = "") -> Iterator[None]:
    """Say whether the block's assertions hold. The first that fails gives its message.

    Examples
    --------
    >>> power = 3
    >>> with check("The budget is met."):
    ...     assert power == 4, f"The power is {power}, and should be 4."
    ✗ Not yet. The power is 3, and should be 4.
    """
    passed = False
    try:
        yield
        passed, text = True, f"✓ Correct. {praise}"
    except AssertionError as mistake:
        text = f"✗ Not yet. {mistake}"
    except NameError as missing:
        text = UNSET.format(missing.name)
    except Exception as error:
        text = f"✗ Not yet. The check cannot use your answer: {error}"
    if send := receiver.get():
        send({"kind": "verdict", "passed": passed, "text": text.strip()})
    elif shell := readers_shell():
        Verdicts(shell).show(text.strip())
    else:
        print(text.strip())


def compare(
    what: str,
    value: Any,
    target: float,
    *,
    unit: str = "",
    rtol: float = THREE_DIGITS,
    atol: float = 0,
    near: float | None = None,
    too_low: str = "",
    too_high: str = "",
) -> None:
    """Inside :func:`check`, fail unless `value` is at `target`, and say which way it is off.

    The reply gives the reader's number and never the target.

    Parameters
    ----------
    what : str
        The subject of the reply, such as "The power".
    value, target : float
        The reader's number, of any numeric type, and the right one.
    unit : str
        Written after the number.
    rtol, atol : float
        The miss that is allowed is ``atol + rtol * abs(target)``. By default that is a rounding
        to three digits: double it if `value` goes as the square of what the reader types.
    near : float, optional
        A smaller miss than this is called close. By default it is a tenth of the target, or
        three times the allowed miss if that is more.
    too_low, too_high : str
        What to add in each case, such as which way to move the answer.

    Examples
    --------
    >>> with check():
    ...     compare("The power", 2.1, 2, unit="W", too_high="Scale the weights down.")
    ✗ Not yet. The power is 2.1 W, which is close, but a little too high. Scale the weights down.
    """
    number = _real_number(what, value)
    allowed = atol + rtol * abs(target)
    if (miss := abs(number - target)) <= allowed:
        return
    close = miss <= (max(NEAR * abs(target), 3 * allowed) if near is None else near)
    way, advice = ("high", too_high) if number > target else ("low", too_low)
    # Enough digits that the number shown is itself a miss.
    roundings = (float(f"{number:.{digits}g}") for digits in range(3, 18))
    shown = next(rounded for rounded in roundings if abs(rounded - target) > allowed)
    amount = f"{shown:z.12g} {unit}".strip().replace("-", "−")
    degree = "close, but a little " if close else ""
    raise AssertionError(f"{what} is {amount}, which is {degree}too {way}. {advice}".strip())


def _real_number(what: str, value: Any) -> float:
    try:
        if isinstance(value, str):
            raise TypeError
        number = complex(np.asarray(value).item())
    except (TypeError, ValueError):
        raise AssertionError(f"{what} must be one number, and is {_checks.shown(value)}.") from None
    assert np.isfinite(number), f"{what} is not a finite number."
    assert abs(number.imag) <= 1e-9 * abs(number), f"{what} must be real, and is {number:.3g}."
    return number.real
