"""The compiled part, loaded on first use: reading and plotting a folder do not need it."""

import importlib
from typing import Any


def core() -> Any:
    name = __name__.replace("library", "_core")
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise ImportError("This copy of gsf has no solver for this version of Python. Build it "
                          "with contrib/setup.sh, and put build/python on the path.") from None
