"""The library's errors and warnings. Code reads their fields, and never their messages."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy."""


class ArgumentError(InputError):
    """One argument has a bad value. A caller who knows it by another name can rename it.

    >>> print(ArgumentError("runs", "is 0; give 1 or more.").renamed("--runs"))
    --runs is 0; give 1 or more.
    """

    def __init__(self, argument: str, problem: str) -> None:
        super().__init__(argument, problem)
        self.argument, self.problem = argument, problem

    def __str__(self) -> str:
        return f"{self.argument} {self.problem}"

    def renamed(self, argument: str) -> "ArgumentError":
        return ArgumentError(argument, self.problem)


class NoFormulaError(InputError):
    """The theory has no answer to this question. The ``remedy`` is for the library's users."""

    def __init__(self, cause: str, remedy: str = "simulate it.") -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    def __str__(self) -> str:
        return f"{self.cause}; {self.remedy}"


class NoAgreementError(InputError):
    """Markov chains did not agree within their budget, least of all about ``quantity``."""

    def __init__(self, message: str, quantity: str, r_hat: float, effective: float) -> None:
        super().__init__(message, quantity, r_hat, effective)
        self.quantity, self.r_hat, self.effective_samples = quantity, r_hat, effective

    def __str__(self) -> str:
        return str(self.args[0])


class HubspreadWarning(UserWarning):
    """The input is valid, but probably not what was meant.

    Attributes
    ----------
    kind : str
        The same for all warnings with one cause, whatever their numbers.
    facts : dict
        Those numbers, by name.
    """

    def __init__(self, message: str, kind: str = "", facts: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.kind, self.facts = kind or message, facts or {}


def warn(message: str, kind: str = "", **facts: Any) -> None:
    warnings.warn(HubspreadWarning(message, kind, facts), stacklevel=3)


@contextmanager
def noting_warnings() -> Iterator[dict[str, HubspreadWarning]]:
    """Collect the first warning of each kind, and pass only that one on to the user."""
    noted: dict[str, HubspreadWarning] = {}
    with warnings.catch_warnings(action="always", category=HubspreadWarning):
        show = warnings.showwarning

        def note(message: Any, *place: Any, **where: Any) -> None:
            is_ours = isinstance(message, HubspreadWarning)
            if not is_ours or noted.setdefault(message.kind, message) is message:
                show(message, *place, **where)

        warnings.showwarning = note
        yield noted
