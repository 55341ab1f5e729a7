"""The commands, and how their errors and warnings reach the user."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

from cyclopts import App, CycloptsError, Parameter, UnusedCliTokensError

import hubspread as hs

from ..base.compilations import telling_of_compilation
from ..base.errors import ArgumentError, InputError
from ..base.outputs import as_command
from ..base.spelling import flag, on_command_line
from .terminal import tell

_BAD_INPUT = 2

#: Command NAME is the function NAME in the module NAME, which is imported when it is called.
_COMMANDS = {
    "report": "From a network and a disease to a decision, in one HTML page.",
    "info": "Say what a network holds, and how it was read.",
    "timing": "How soon does it spread, and who is hit first?",
    "contain": "What is the least quarantine or vaccination that stops it?",
    "synergy": "Does reinforcement make it explosive?",
    "epidemic": "Run an epidemic in continuous time, and find what delay costs a quarantine.",
    "endemic": "Does it stay, and how many are then ill?",
    "contagion": "How far does it get, if it takes several exposures?",
    "critical": "Where is the threshold, and what are its exponents?",
    "fit": "Estimate R0 and other unknowns from counts of cases, and forecast.",
    "reconstruct": "Who is infected now, and who infected whom? From a list of cases.",
    "compare": "Which plan averts the most infections, and at what cost?",
    "secondary": "How many others does a case infect, with and without each plan?",
    "choose": "Whom is it best to vaccinate, or to start from?",
    "theory": "Predict thresholds, sizes and times without simulating.",
    "generate": "Write a random network to a file.",
    "reproduce": "Regenerate the figures of the three papers behind the models.",
}
#: What a command's own help adds. It stands here so that the list of commands imports none.
_DETAILS = {
    "timing": (
        "With --rate alone (1 by default) it simulates SI, in which nobody recovers; otherwise SIR "
        "or SEIR. To forecast an outbreak under way, list the nodes that are infected now with "
        "--start or --start-file. With measures, it says how much time they buy."
    ),
    "contain": (
        "With --transmissibility alone it simulates discrete SIR; otherwise SIR or SEIR. To test a "
        "plan of your own as well, give --detection, a vaccination, or both."
    ),
    "synergy": (
        "Simulates spread in which repeated exposure changes the chance of infection. Without a "
        "disease it tries 21 transmissibilities around the threshold, and gives a verdict."
    ),
    "epidemic": (
        "Give --r0, --rate, --transmissibility or --disease. With --detection it finds the longest "
        "delay that still contains the outbreak; with several detections or delays it also maps "
        "the chance of a major one."
    ),
    "endemic": (
        "Simulates SIS, or a --disease that can infect a node again, in 16 long runs. Without a "
        "rate it tries 11 around the theory's threshold."
    ),
    "contagion": "Give one rule: --chances, --share or --count.",
    "critical": (
        "Give networks of three sizes or more, and a list of values around the threshold for one "
        "option, such as --transmissibility or --rate. It draws 20 of each random network."
    ),
    "fit": (
        "Describe what is known of the disease as for any command, and give the rest a range in "
        "--unknown. Here --runs counts all simulated outbreaks, by default up to 100,000. Keep the "
        "fit with --save, and 'compare --fit' uses it."
    ),
    "reconstruct": (
        "Give the disease's periods or its file; R0 is estimated unless you give it. To see what "
        "comes next and what still helps, give the same options to 'report'."
    ),
    "compare": (
        "Runs each of the --plans on the same outbreaks, and gives its difference from the first. "
        "Give a disease, or a --fit. In the file, any number may be a list. With --budget or "
        "--minimise it races the plans, and names the best."
    ),
    "choose": (
        "Chooses the --n nodes that do best together, and measures them beside the best-connected "
        "and random ones. Name known cases with --start to vaccinate around them. With "
        "--transmissibility alone it simulates discrete SIR."
    ),
    "secondary": (
        "Measures R by generation and over time, how unevenly cases spread, and the generation "
        "interval. Give a disease, and any --plans."
    ),
    "theory": (
        "It always gives the threshold. Add --transmissibility for discrete SIR, --boosted for "
        "synergy, --sizes for the timing of SI, or --r0 or --rate for SIR and SEIR."
    ),
}
_LISTS = "A LIST is 0.1,0.2 or FIRST:LAST:COUNT, such as 0:1:21. A share may be written as 5%."

app = App(
    name="hubspread",
    help="Exact, fast simulation of spreading on networks, with the theory beside it.",
    help_format="plaintext",
    version=lambda: hs.__version__,
    default_parameter=Parameter(negative=(), show_default=False, allow_repeating=False),
)
for position, (name, summary) in enumerate(_COMMANDS.items()):
    text = f"{summary}\n\n{_DETAILS[name]} {_LISTS}" if name in _DETAILS else summary
    app.command(f"{__package__}.{name}:{name}", name=name, help=text, sort_key=position)


def run(arguments: Sequence[str]) -> int:
    """Carry out one command line, and return its exit status."""
    try:
        with on_command_line(), _plain_warnings():
            command, bound, _ = app.parse_args(arguments, print_error=False, exit_on_error=False)
            quiet = any(getattr(group, "quiet", False) for group in bound.kwargs.values())
            with (
                telling_of_compilation(str if quiet else tell),
                as_command(command.__name__, _named_in(bound.arguments)),
            ):
                command(*bound.args, **bound.kwargs)
    except CycloptsError as error:
        message = _usage_message(error, arguments)
    except ArgumentError as error:
        was_typed = flag(error.argument) in (word.partition("=")[0] for word in arguments)
        message = str(error.renamed(flag(error.argument)) if was_typed else error)
    except InputError as error:
        message = str(error)
    except MemoryError:
        message = "The machine ran out of memory. Use fewer --workers or --runs."
    else:
        return 0
    opening, *further = message.split("\n")  # a message may show the first rows of a table
    for line in f"Error: {opening}", *(f"  {line}" for line in further):
        tell(line)
    return _BAD_INPUT


def _named_in(options: Mapping[str, Any]) -> Iterator[str | Path]:
    """Every value that may name a file to read, so that no command needs to list its inputs."""
    for name, value in options.items():
        if is_dataclass(value):
            yield from _named_in(vars(value))
        elif isinstance(value, tuple):
            yield from value
        elif isinstance(value, str | Path) and name != "output":
            yield value


def _usage_message(error: CycloptsError, arguments: Sequence[str]) -> str:
    if isinstance(error.__cause__, InputError):
        return str(error.__cause__)
    cause = str(error)
    if isinstance(error, UnusedCliTokensError):
        extra = ", ".join(map(repr, error.unused_tokens or ()))
        cause = f"Nothing takes {extra}. Join a list with commas, and quote names with spaces."
    command = [word for word in arguments[:1] if word in _COMMANDS]
    return f"{cause} See '{' '.join(['hubspread', *command])} --help'."


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Show each warning once, as a line without its place in the source."""
    seen = set()

    def show(message: Warning | str, *_place: object, **_where: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            tell(f"Warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", hs.HubspreadWarning)
        warnings.showwarning = show
        yield
