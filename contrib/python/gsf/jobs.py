"""Runs the same jobs as the program, and gives what they have made of each orbit."""

import json
import os
import warnings
from pathlib import Path
from typing import Any, NamedTuple, Optional

from .exceptions import ConvergenceWarning
from .files import Snapshot, read_data
from .library import core
from .progress import Progress, shown


class Output(NamedTuple):
    """One orbit's summary.json, its folder if it has one, and the job's result if it has just run.

    folders.py turns it into a result of the right kind.
    """

    summary: dict[str, Any]
    folder: Optional[Path]
    live: Any = None

    def file(self, name: str) -> Snapshot:
        return read_data(self.folder / name) if self.folder else Snapshot(self.live.take_image())


def run_jobs(settings: Any, progress: Progress, replace: bool,
             is_sweep: bool = False) -> list[Any]:
    """An Output for each orbit, or None if a sweep has skipped it. Warns as the program does."""
    unread = settings.unread_keys()
    for text in unread:
        warnings.warn(text, stacklevel=3)
    with shown(progress) as callback:
        results, messages = core().run_jobs(settings, replace, is_sweep, callback)
    for text, is_grave in messages:
        if text not in unread:
            warnings.warn(text, ConvergenceWarning if is_grave else UserWarning, stacklevel=3)
    folders = [Path(os.fsdecode(settings.folder(index))) if settings.names_a_directory else None
               for index in range(len(results))]
    return [Output(json.loads(result.summary), folder, result) if result.summary else None
            for result, folder in zip(results, folders)]
