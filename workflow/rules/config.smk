"""Takes the settings as people type them, and checks them against the schema."""

import shlex

import jsonschema
import yaml
from snakemake.exceptions import WorkflowError

TOOLS = ["simplify", "reads", "superstring", "optimize", "place", "blocks", "densify"]


def normalized_job(job):
    """One pattern stands for a list of one, and a line of flags for its words."""
    if not isinstance(job, dict):
        return job
    splitters = {"inputs": lambda text: [text], "flags": shlex.split, "optimize_flags": shlex.split}
    return {key: splitters[key](value) if key in splitters and isinstance(value, str) else value for key, value in job.items()}


def normalize(settings):
    if isinstance(settings.get("command"), str):
        settings["command"] = shlex.split(settings["command"])
    for tool in TOOLS:
        if isinstance(settings.get(tool), dict):
            # YAML reads a name such as 21 as a number.
            settings[tool] = {str(name): normalized_job(job) for name, job in settings[tool].items()}


def check(settings):
    schema = yaml.safe_load((CHECKOUT / "workflow" / "schemas" / "config.schema.yaml").read_text())
    errors = list(jsonschema.Draft202012Validator(schema).iter_errors(settings))
    # A value of the wrong type also counts as an unknown key, so the deepest error is the telling one.
    error = max(errors, key=lambda error: len(error.absolute_path), default=None)
    if error:
        place = ": ".join(["the config", *map(str, error.absolute_path)])
        hint = "" if error.absolute_path else f". The sections are {', '.join(TOOLS)}"
        raise WorkflowError(f"{place}: {error.message}{hint}.")


# The worked example applies only when no other settings are given, so that it never mixes with them.
if not any(tool in config for tool in TOOLS):

    configfile: CHECKOUT / "config" / "config.yaml"


normalize(config)
check(config)
