"""A scenario in any of the forms that users give."""

import dataclasses
import hashlib
import os
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self, TypeAlias

from . import _native, _toml
from ._errors import ScenarioError

PathLike: TypeAlias = str | os.PathLike[str]
ScenarioLike: TypeAlias = PathLike | Mapping[str, Any]
Table: TypeAlias = dict[str, Any]


@dataclasses.dataclass(frozen=True)
class Source:
    """A file, or else text, with `KEY=VALUE` overrides. It pickles."""

    path: str | None
    text: str
    overrides: tuple[str, ...] = ()

    @classmethod
    def of(cls, scenario: ScenarioLike, overrides: Mapping[str, Any] | None) -> Self:
        if isinstance(scenario, Mapping):
            source = cls(None, _toml.document(scenario))
        elif isinstance(scenario, str) and _is_text(scenario):
            source = cls(None, scenario)
        else:
            source = cls(os.fspath(scenario), "")
        return source.setting(overrides or {})

    def setting(self, overrides: Mapping[str, Any]) -> Self:
        more = (f"{key}={_toml.value(item)}" for key, item in overrides.items())
        return dataclasses.replace(self, overrides=(*self.overrides, *more))

    def absolute(self) -> Self:
        return dataclasses.replace(self, path=self.path and os.path.abspath(self.path))

    def native(self) -> _native.Source:
        return _native.Source(self.path, self.text, list(self.overrides))

    def environment(self, **settings: Any) -> _native.Environment:
        usual = dict.fromkeys(["min_green", "yellow", "all_red", "max_red", "reach", "policy"])
        usual |= {"interval": 5, "reward": "queue", "system_info": False}
        usual |= {"observed": [], "stages": []}
        return _native.Environment(self.native(), usual | settings)

    def fingerprint(self) -> str:
        """Differs if the scenario does, or any file that it reads."""
        text, paths = self.native().inputs()
        contents = [text.encode(), *(Path(path).read_bytes() for path in paths)]
        return hashlib.sha256(b"".join(hashlib.sha256(it).digest() for it in contents)).hexdigest()

    def check_unchanged(self, fingerprint: str) -> None:
        if self.fingerprint() != fingerprint:
            raise ScenarioError(
                f"{self.path or 'the scenario'}, or a file that it reads, has changed since this "
                "run began, so the run cannot be repeated"
            )

    def policies(self) -> list[Table]:
        listed = self.native().policies()
        return [{"kind": kind, "name": name, **tomllib.loads(rest)} for name, kind, rest in listed]

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        """Keeps a whole list of policies, which we set and the user did not, out of messages."""
        try:
            yield
        except ScenarioError as error:
            lists = (f"--set {text}" for text in self.overrides if text.startswith("policy=["))
            place = next((place for place in lists if str(error).startswith(place)), None)
            if place is None:
                raise
            message = (self.path or "scenario") + str(error).removeprefix(place)
            raise ScenarioError(message) from None


def _is_text(scenario: str) -> bool:
    if "\n" in scenario:
        return True
    return "=" in scenario and not scenario.endswith(".toml") and not os.path.exists(scenario)
