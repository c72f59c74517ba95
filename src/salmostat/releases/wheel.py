"""The software that a release carries: our own code as a wheel, and the version of each library.

The wheel is packed from the running code, which may have been edited, and may have no checkout to be built from.
"""

import base64
import hashlib
import zipfile
from pathlib import Path

from salmostat.project.software import code_files, libraries, own_metadata


def write_software(folder: Path) -> None:
    folder.mkdir()
    pins = "".join(f"{name}=={version}\n" for name, version in libraries().items())
    (folder / "constraints.txt").write_text(pins, encoding="utf-8", newline="\n")
    version, requirements = own_metadata()
    info = f"salmostat-{version}.dist-info"
    headers = ["Metadata-Version: 2.1", "Name: salmostat", f"Version: {version}"]
    headers += [f"Requires-Dist: {requirement}" for requirement in requirements if "extra ==" not in requirement]
    files = {f"salmostat/{name}": file.read_bytes() for name, file in code_files().items()}
    files[f"{info}/METADATA"] = "\n".join([*headers, ""]).encode()
    files[f"{info}/WHEEL"] = b"Wheel-Version: 1.0\nGenerator: salmostat\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    files[f"{info}/entry_points.txt"] = b"[console_scripts]\nsalmostat = salmostat.cli.app:main\n"
    listing = [f"{name},sha256={_encoded_hash(content)},{len(content)}\n" for name, content in files.items()]
    files[f"{info}/RECORD"] = "".join([*listing, f"{info}/RECORD,,\n"]).encode()
    with zipfile.ZipFile(folder / f"salmostat-{version}-py3-none-any.whl", "w") as wheel:
        for name, content in files.items():
            wheel.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def _encoded_hash(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
