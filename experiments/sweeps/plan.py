"""What a sweep is to run: every combination of values, checked and packed, by every seed."""

import hashlib
import json
import math
import re
import tempfile
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from ...scenarios.loading import load_scenario
from ...scenarios.overrides import parse_value, split_assignment
from ...scenarios.policy_section import portable_name
from ...scenarios.scenario import SCENARIO_FILE, Scenario
from ...simulators.engines import ENGINES
from ...traffic.errors import InputError, suggest
from ..processes.worker import Files, read_files
from ..runs.job import Job

MAX_COMBINATIONS = 10_000
MAX_RUNS = 100_000
TRAJECTORY_ROWS = 10_000  # unless the scenario says: enough for a time-space diagram

_TOKEN = re.compile(r"""(?<![^\s,=\[{])(?:"(?:\\.|[^"\\])*"|'[^']*')|.""", re.DOTALL)  # quoted text, or a letter


@dataclass(frozen=True)
class SweepPlan:
    name: str
    engine: str
    vary: dict[str, list[Any]]
    seeds: list[int]
    scenarios: list[Files]  # a self-contained folder for each combination
    fingerprint: str  # of all those folders
    notes: list[str]  # of all the combinations, each once
    warnings: list[str]

    def repeats(self, combination: int, run_folder: Path) -> bool:
        """Whether that run was made from this combination, by a release that may have filled in fewer keys."""
        planned = dict(self.scenarios[combination])
        document = tomllib.loads(planned.pop(SCENARIO_FILE).decode())
        try:
            if any((run_folder / name).read_bytes() != content for name, content in planned.items()):
                return False
            theirs = load_scenario(run_folder, {"run.seed": document["run"]["seed"]})
            return tomllib.loads(_pack(theirs)[SCENARIO_FILE].decode()) == document
        except (OSError, InputError):
            return False


def parse_variations(assignments: Iterable[str] | None) -> dict[str, list[Any]]:
    """From the texts after --vary. A comma inside brackets or quotes belongs to its value."""
    vary: dict[str, list[Any]] = {}
    for assignment in assignments or ():
        key, text = split_assignment(assignment, "--vary")
        if key in vary:
            raise InputError(f"--vary {key} is given twice; list all its values once, as {key}=A,B,C")
        parts, depth = [""], 0
        for token in _TOKEN.findall(text):
            depth += (token in ("[", "{")) - (token in ("]", "}"))
            if token == "," and depth == 0:
                parts.append("")
            else:
                parts[-1] += token
        if depth or not all(part.strip() for part in parts):
            cause = "its brackets do not match" if depth else "a value is empty"
            raise InputError(f"--vary {assignment}: {cause}; write {key}=A,B,C, or lists as [1,2],[3,4]")
        vary[key] = [parse_value(part) for part in parts]
    return vary


def folded(key: str) -> str:
    """For telling whether two keys are the same: a scenario heeds neither letter case nor spaces."""
    return "".join(key.lower().split())


def combinations(vary: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    """The last key changes fastest."""
    return [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]


def spell(value: Any) -> str:
    """A value as results.csv has it."""
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"), default=str)


def describe(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={spell(value)}" for key, value in values.items())


def make_plan(
    scenario: Scenario, vary: Mapping[str, Iterable[Any]], seeds: int | Iterable[int], engine: str
) -> SweepPlan:
    """Refuse anything that a run would refuse, before there is a run."""
    if engine not in ENGINES:
        raise InputError(f"--engine: there is no engine {engine!r}; {suggest(engine, ENGINES)}")
    values = {key: _checked_values(key, given) for key, given in vary.items()}
    numbers = _checked_seeds(scenario, seeds, math.prod(map(len, values.values())))
    scenario = _with_few_trajectories(scenario)
    if isinstance(policy := scenario.document.get("policy", {}).get("name"), type):
        scenario = scenario.with_overrides({"policy.name": portable_name(policy)})
    scenarios, digest, shared = [], hashlib.sha256(), {}
    notes, warnings = {}, {}
    for combination in combinations(values):
        varied = _varied(scenario, combination, engine)
        notes |= dict.fromkeys(varied.notes())
        warnings |= dict.fromkeys(varied.warnings())
        files = _pack(varied)
        for name, content in files.items():
            files[name] = shared.setdefault(content, content)  # a large network is held once
            digest.update(name.encode() + hashlib.sha256(content).digest())
        scenarios.append(files)
    _check_effect(values, scenarios)
    label = Path(scenario.name).name
    return SweepPlan(label, engine, values, numbers, scenarios, digest.hexdigest(), list(notes), list(warnings))


def _check_effect(vary: Mapping[str, list[Any]], scenarios: list[Files]) -> None:
    """A later key can undo an earlier one, as demand.flow does demand.rate."""
    stride = len(scenarios)
    for key, values in vary.items():
        stride //= len(values)  # combinations from one of its values to the next
        later = [at for at in range(len(scenarios)) if at // stride % len(values)]
        if later and all(scenarios[at] == scenarios[at - stride] for at in later):
            raise InputError(f"--vary {key}: every value gives the same runs; drop it, or the key that undoes it")


def _checked_values(key: str, given: Iterable[Any]) -> list[Any]:
    if folded(key) == "run.seed":
        raise InputError("--vary run.seed: a sweep sets the seeds itself; use --seeds N")
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"--vary {key}: {given!r} is a single value; give a list")
    values = json.loads(json.dumps(list(map(portable_name, given)), default=_as_json))
    if not values or None in values:
        raise InputError(f"--vary {key}: a value is missing; give at least one, and no None")
    if len(values) > MAX_COMBINATIONS:
        raise InputError(f"--vary {key} has {len(values)} values; give at most {MAX_COMBINATIONS}")
    for at, value in enumerate(values):
        if value in values[:at]:
            raise InputError(f"--vary {key} lists {spell(value)} twice; give each value once")
    return values


def _as_json(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _checked_seeds(scenario: Scenario, seeds: int | Iterable[int], combination_count: int) -> list[int]:
    """A count starts at the scenario's own seed."""
    first = scenario.filled().get("run", {}).get("seed", 1)
    count = seeds if isinstance(seeds, int) else len(seeds := [int(seed) for seed in seeds])
    if combination_count > MAX_COMBINATIONS or combination_count * count > MAX_RUNS:
        raise InputError(
            f"{combination_count} combinations by {count} seeds is beyond the limit of {MAX_COMBINATIONS} "
            f"combinations and {MAX_RUNS} runs; split the sweep"
        )
    numbers = list(range(first, first + seeds)) if isinstance(seeds, int) else sorted(set(seeds))
    if not numbers or len(numbers) != count:
        raise InputError("--seeds: a sweep needs at least one seed, and none twice; use for example --seeds 10")
    for seed in numbers[0], numbers[-1]:
        scenario.with_overrides({"run.seed": seed})
    return numbers


def _with_few_trajectories(scenario: Scenario) -> Scenario:
    key = "trajectory_rows"
    is_default = key in scenario.filled().get("run", {}) and key not in scenario.document.get("run", {})
    return scenario.with_overrides({f"run.{key}": TRAJECTORY_ROWS}) if is_default else scenario


def _varied(scenario: Scenario, combination: Mapping[str, Any], engine: str) -> Scenario:
    try:
        varied = scenario.with_overrides(combination)
        Job(varied, engine).check()
    except InputError as error:
        raise InputError(f"--vary {describe(combination)}: {error}" if combination else str(error)) from None
    return varied


def _pack(scenario: Scenario) -> Files:
    with tempfile.TemporaryDirectory(prefix="rampmeter-") as folder:
        scenario.save(Path(folder))
        return read_files(Path(folder))
