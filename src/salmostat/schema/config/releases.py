"""Settings that refer to a project's releases."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, Field, model_validator

from salmostat.schema.config.base import Section

_NAME = re.compile(r"[^\W_](?:[\w .-]{0,58}\w)?")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)

CAPTURE_MODEL = "results/models/capture.json"


def checked_name(name: str) -> str:
    if not _NAME.fullmatch(name) or _DEVICE.fullmatch(name):
        raise ValueError("Name a release with up to 60 letters, digits, dots, dashes and spaces, such as 2024-final")
    return name


def released_model(name: str) -> str:
    return f"releases/{name}/{CAPTURE_MODEL}"


Name = Annotated[str, AfterValidator(checked_name)]


class ReleaseSettings(Section):
    """What this run takes from the project's releases."""

    compare_with: Name | None = Field(
        None, description="The release that the report's chapter of changes starts from. By default, the latest."
    )
    keep_capture_model: Name | None = Field(
        None,
        description="A release whose capture model is used as it is, so that new catches do not change earlier years.",
    )


class ReleaseKeys(Section):
    """The top-level keys that this module adds to the config."""

    release: ReleaseSettings = Field(ReleaseSettings(), description="What this run takes from earlier releases.")

    @model_validator(mode="before")
    @classmethod
    def _kept_model_as_input(cls, given: Any) -> Any:
        """A kept model is an input like any other saved model, and so is checked, hashed and released as one."""
        match given:
            case {"release": {"keep_capture_model": str(name)}, "inputs": dict(inputs)}:
                if inputs.get("capture_model"):
                    raise ValueError("Give `inputs.capture_model` or `release.keep_capture_model`, not both")
                model = {"path": released_model(name), "source": f"This project's release {name}"}
                return given | {"inputs": inputs | {"capture_model": model}}
        return given
