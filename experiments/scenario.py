"""What all scenarios share: a checked document, its policy, overrides, and saving."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import tomli_w

from ..controllers.policy import Policy
from ..controllers.registry import POLICIES, find_policy
from ..traffic.errors import InputError, suggest
from ..traffic.observation import Site
from ..traffic.record import FORMAT
from .overrides import apply_overrides
from .validation import keys_of, validate

SCENARIO_FILE = "scenario.toml"
DEFAULT_POLICY = "drr"


class Scenario(ABC):
    """A scenario that has been checked whole. It never changes: `with_overrides` makes another."""

    def __init__(self, document: Mapping[str, Any], name: str, folder: Path) -> None:
        self.document = document  # as the user wrote it
        self.name = name  # for messages
        self.folder = folder  # where its relative paths start
        with self.blamed():
            if document.get("format", FORMAT) != FORMAT:
                raise InputError(
                    f"format is {document['format']!r}, and this rampmeter reads {FORMAT}; upgrade it"
                )
            self._read_policy(document.get("policy", {}))
            self._read()
            self.make_policy()  # it may not suit the site

    @abstractmethod
    def _read(self) -> None:
        """Check the document, and keep what it means."""

    @abstractmethod
    def filled(self) -> dict[str, Any]:
        """The document with every value filled in."""

    @abstractmethod
    def site(self) -> Site: ...

    def with_overrides(self, overrides: Mapping[str, Any]) -> Self:
        """A copy with other values under keys such as "policy.cycle". None leaves a key as it is."""
        given = {key: value for key, value in overrides.items() if value is not None}
        if not given:
            return self
        with self.blamed():
            document = apply_overrides(self.document, given)
        return type(self)(document, self.name, self.folder)

    def make_policy(self) -> Policy:
        """A fresh policy, for one run."""
        return self.policy_class(self.site(), self.policy_settings)

    def save(self, folder: Path) -> Path:
        """Write the filled scenario, and the files that it needs, so that `folder` alone repeats the run."""
        document = self.filled()
        self._save_files(document, folder)
        (folder / SCENARIO_FILE).write_text(tomli_w.dumps(document), encoding="utf-8")
        return folder / SCENARIO_FILE

    def _save_files(self, document: dict[str, Any], folder: Path) -> None:  # noqa: B027
        """Copy the files that the document names into `folder`, and point the document at the copies."""

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this scenario's name before any complaint about input."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def _read_policy(self, section: Any) -> None:
        """Keys of the other built-in policies are checked and left unused, so one file serves a comparison."""
        name = section.get("name", DEFAULT_POLICY) if isinstance(section, dict) else None
        if not isinstance(name, str):
            raise InputError('policy.name is no name; under [policy], write for example name = "drr"')
        self.policy_name = name.strip().lower() if name.strip().lower() in POLICIES else name
        self.policy_class = find_policy(self.policy_name, self.folder)
        values = {key: value for key, value in section.items() if key != "name"}
        own = keys_of(self.policy_class.Settings)
        owners = {key: policy.Settings for policy in POLICIES.values() for key in keys_of(policy.Settings)}
        for key in [key for key in values if key not in own]:
            if key not in owners:
                raise InputError(
                    f"policy.{key} is not a known key; {suggest(key, {'name': str, **own, **owners})}"
                )
            validate(owners[key], {key: values[key]}, "policy")
        given = {key: value for key, value in values.items() if key in own}
        self.policy_settings: Any = validate(self.policy_class.Settings, given, "policy")
        filled = self.policy_settings.model_dump(by_alias=True, exclude_none=True)
        self._policy_section = {"name": self.policy_name, **values, **filled}

    def __repr__(self) -> str:
        return f"<Scenario {self.name} under {self.policy_name}>"
