"""Lets pip build the package with CMake. pyproject.toml names it, and it needs only Python itself.

The wheel holds the library beside the package, and links to the system's deal.II. It is for the
processor that built it. CMAKE_ARGS and CMAKE_BUILD_PARALLEL_LEVEL in the environment are passed on.
"""

import base64
import hashlib
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parents[2]
VERSION = re.findall(r"gsf_solver VERSION ([\d.]+)", (ROOT / "CMakeLists.txt").read_text())[0]
NAME = f"gsf_solver-{VERSION}"
METADATA = f"""Metadata-Version: 2.1
Name: gsf-solver
Version: {VERSION}
Summary: The Lorenz-gauge gravitational self-force on a Schwarzschild black hole
License: MIT
Requires-Python: >=3.9
Requires-Dist: h5py
Requires-Dist: matplotlib
Requires-Dist: numpy
"""


def job_count() -> int:
    """A file that includes deal.II takes up to 2 GiB to compile."""
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    automatic = max(1, min(len(os.sched_getaffinity(0)), memory // 2**31))
    return int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", automatic))


def install_into(prefix: Path, build: Path) -> None:
    """Install with the layout of the wheel: the package in gsf/, and the library in gsf.libs/."""
    for arguments in (
            ["-S", str(ROOT), "-B", str(build), "-DGSF_BUILD_TESTS=OFF",
             "-DCMAKE_INSTALL_LIBDIR=gsf.libs/lib", "-DCMAKE_INSTALL_DATADIR=gsf.libs/share",
             f"-DGSF_PYTHON={sys.executable}", "-DGSF_INSTALL_PYTHONDIR=.",
             *shlex.split(os.environ.get("CMAKE_ARGS", ""))],
            ["--build", str(build), "--parallel", str(job_count()), "--target", "gsf_solver",
             "gsf_python"],
            ["--install", str(build), "--prefix", str(prefix), "--strip"]):
        subprocess.run(["cmake", *arguments], check=True)


def wheel_files(prefix: Path) -> dict[str, Path]:
    """By their names in the wheel, which can hold no links."""
    files = {f"gsf/{file.name}": file for file in (prefix / "gsf").iterdir()}
    for file in [prefix / f"gsf.libs/lib/libgsf.so.{VERSION.rpartition('.')[0]}",
                 *prefix.glob("gsf.libs/share/gsf_solver/prm/*.h5")]:
        files[str(file.relative_to(prefix))] = file
    return files


def prepare_metadata_for_build_wheel(metadata_directory: str,
                                     config_settings: Optional[dict[str, str]] = None) -> str:
    folder = Path(metadata_directory, f"{NAME}.dist-info")
    folder.mkdir()
    (folder / "METADATA").write_text(METADATA)
    return folder.name


def build_wheel(wheel_directory: str, config_settings: Optional[dict[str, str]] = None,
                metadata_directory: Optional[str] = None) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    with tempfile.TemporaryDirectory(prefix="build-", dir=ROOT) as scratch:
        install_into(Path(scratch, "prefix"), Path(scratch))
        contents = {name: file.read_bytes()
                    for name, file in wheel_files(Path(scratch, "prefix")).items()}

    contents[f"{NAME}.dist-info/METADATA"] = METADATA.encode()
    contents[f"{NAME}.dist-info/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    contents[f"{NAME}.dist-info/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: gsf\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    record = ""
    for name, data in contents.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        record += f"{name},sha256={digest},{len(data)}\n"
    contents[f"{NAME}.dist-info/RECORD"] = f"{record}{NAME}.dist-info/RECORD,,\n".encode()

    with zipfile.ZipFile(Path(wheel_directory, f"{NAME}-{tag}.whl"), "w") as wheel:
        for name, data in contents.items():
            wheel.writestr(name, data, zipfile.ZIP_DEFLATED)
    return f"{NAME}-{tag}.whl"


def build_sdist(sdist_directory: str, config_settings: Optional[dict[str, str]] = None) -> str:
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(
            Path(sdist_directory, f"{NAME}.tar.gz"), "w:gz") as archive:
        Path(scratch, "PKG-INFO").write_text(METADATA)
        archive.add(Path(scratch, "PKG-INFO"), f"{NAME}/PKG-INFO")
        for name in ("CMakeLists.txt", "LICENSE", "README.md", "contrib", "doc", "include", "prm",
                     "pyproject.toml", "source", "tests"):
            archive.add(ROOT / name, f"{NAME}/{name}",
                        filter=lambda entry: None if "__pycache__" in entry.name else entry)
    return f"{NAME}.tar.gz"
