"""How to start SUMO."""

import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from ...networks.attached.options import main_name
from ...networks.tools import environment, explain, program, scratch_folder
from ...traffic.errors import InputError
from .session import InProcess, Session

# Options that a run depends on, and where a user sets them instead.
_RESERVED = {
    "step-length": "use --set run.step=SECONDS",
    "end": "use --duration",
    "seed": "use --seed",
    **dict.fromkeys(
        (
            *("begin", "configuration-file", "net-file", "remote-port", "error-log", "no-warnings", "random"),
            *("mesosim", "step-method.ballistic", "xml-validation", "no-step-log", "start", "quit-on-end"),
            *("save-configuration", "save-template", "save-schema", "num-clients", "help", "version"),
        ),
        "leave it out",
    ),
}


@dataclass(frozen=True)
class Launch:
    engine: str  # "libsumo" or "traci"
    gui: bool
    options: Mapping[str, str]  # the user's own, for SUMO

    @classmethod
    def checked(cls, engine: str, gui: bool, options: Mapping[str, str]) -> Self:
        """Refuse what could not start. The window is always reached over the socket."""
        if gui and not has_screen():
            raise InputError("--gui needs a screen, and DISPLAY is not set; leave out --gui, or use xvfb-run")
        named: dict[str, str] = {}
        for given, value in options.items():
            spelling = given.strip().lstrip("-")
            if (name := main_name(spelling)) in _RESERVED:
                raise InputError(f"--sumo-option {spelling}: the run sets {name} itself; {_RESERVED[name]}")
            if name in named:
                raise InputError(f"--sumo-option {spelling}: {name} is set twice; keep one")
            named[name] = str(value)
        launch = cls("traci" if gui else engine, gui, named)
        if options:
            launch._try_options()
        return launch

    def _try_options(self) -> None:
        with scratch_folder() as folder:
            command = [program("sumo"), *_arguments(self.options), "--save-configuration", f"{folder}/trial"]
            done = subprocess.run(command, env=environment(), capture_output=True, text=True, errors="replace")
        if done.returncode or "Error" in done.stderr:
            raise InputError(f"--sumo-option: SUMO says: {explain(done.stderr)} See sumo --help for its options")

    def with_defaults(self, options: Mapping[str, object]) -> Self:
        """The user's own options win over these."""
        return replace(self, options={name: str(it) for name, it in options.items()} | dict(self.options))

    @contextmanager
    def open(self, config: Path) -> Iterator[Session]:
        """Start SUMO on a configuration in a folder of ours, and leave no process behind."""
        folder, log = config.parent, config.with_name("sumo-messages.log")
        quiet = {"no-step-log": "true", "no-warnings": "true", "error-log": log, "xml-validation": "never"}
        window = {"start": "true", "quit-on-end": "true"} if self.gui else {}
        options = {"configuration-file": config, **quiet, **window, **self.options}
        command = [program("sumo-gui" if self.gui else "sumo"), *_arguments(options)]
        if self.engine == "libsumo":
            session: Session = InProcess(command, folder, Path(options["error-log"]))
        else:
            from .socket_session import OverSocket

            session = OverSocket(command, folder, Path(options["error-log"]), self.gui)
        try:
            yield session
        finally:
            session.close()


def has_screen() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY"))


def _arguments(options: Mapping[str, object]) -> list[str]:
    return [part for name, value in options.items() for part in (f"--{name}", str(value))]
