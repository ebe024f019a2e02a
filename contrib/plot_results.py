#!/usr/bin/python3
"""Plots the overview of an output folder: a bound orbit, an open one or an inspiral."""

import argparse
import sys
from pathlib import Path

from gsf_results import gsf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--mode", nargs=2, type=int, metavar=("L", "M"),
                        help="for the waveform and the profiles (default: the strongest)")
    parser.add_argument("--output", type=Path, help="default: overview.png in the folder")
    arguments = parser.parse_args()

    output = arguments.output or arguments.folder / "overview.png"
    try:
        result = gsf.load(arguments.folder)
        if not arguments.mode:
            result.plot(output)
        elif isinstance(result, gsf.Result) and tuple(arguments.mode) in result.modes:
            result.plot(output, (arguments.mode[0], arguments.mode[1]))
        else:
            parser.error(f"{arguments.folder} does not hold that mode")
    except (ValueError, OSError) as error:
        sys.exit(str(error))
    print(f"Written to {output}.")


if __name__ == "__main__":
    main()
