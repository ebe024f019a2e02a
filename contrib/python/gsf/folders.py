"""Makes the right kind of result from a run that has just ended, or from a folder of any age."""

from pathlib import Path
from typing import Any, Callable, Union

from .files import PathLike, read_summary
from .inspirals import Inspiral, read_inspiral
from .jobs import Output
from .result import Result
from .self_consistent import SelfConsistentRun


def read_orbit(output: Output) -> Result:
    return Result(output.summary, output.file("modes.h5"))


#: Each kind of result, by an entry of summary.json that tells it from the kinds after it.
READERS: dict[str, Callable[[Output], Any]] = {"inspiral": read_inspiral, "l_max": read_orbit}


def result_of(output: Output) -> Any:
    """For a job of no known kind, such as a plugin's, it is the Output, which has the summary."""
    return next((read(output) for key, read in READERS.items() if key in output.summary), output)


def load_orbit(folder: PathLike) -> Result:
    return read_orbit(Output(read_summary(Path(folder)), Path(folder)))


def load(folder: PathLike) -> Union[Result, Inspiral, SelfConsistentRun]:
    """The result in the output `folder` of a finished run, of this version or an earlier one.

    It is what `gsf.solve` or `gsf.inspiral` gives for that run. Raises ValueError if there is none.
    """
    path = Path(folder).expanduser().absolute()
    result: Union[Result, Inspiral, SelfConsistentRun, Output]
    result = result_of(Output(read_summary(path), path))
    if isinstance(result, Output):
        raise ValueError(f"{folder} holds no orbit. gsf.ForceTable reads a force_table.h5.")
    return result
