import glob
import os
import re
import shlex

from humanfriendly import parse_timespan

DENO = ["deno", "run", "-A", "--config", str(CHECKOUT / "deno.json")]
COPPICE = shlex.join(config.get("command", [*DENO, str(CHECKOUT / "cli.ts")]))

# Deno, its workers, and garbage that is not yet collected.
BASE_MB = 400


wildcard_constraints:
    job=r"[\w.+-]+",
    shard=r"\d+",
    round=r"\d+",
    mate="[12]",


def jobs(tool):
    return config.get(tool) or {}


def jobs_where(tool, applies):
    """A constraint on the wildcard `job`, for a rule that makes the output of only some of a tool's jobs."""
    return "|".join(re.escape(name) for name, job in jobs(tool).items() if applies(job)) or "(?!)"


def setting(tool, key, default=None):
    return lambda wildcards: jobs(tool)[wildcards.job].get(key, default)


def flags(tool, key="flags"):
    return lambda wildcards: [str(flag) for flag in jobs(tool)[wildcards.job].get(key, [])]


def paths(patterns):
    """The files that patterns match. One that matches none may be another job's output."""
    patterns = [str(pattern).replace("{checkout}", str(CHECKOUT)) for pattern in patterns]
    return [path for pattern in patterns for path in sorted(glob.glob(pattern)) or [pattern]]


def named_inputs(tool, flag_of):
    """Two functions of the wildcards: a job's files by key, and those files as arguments."""

    def files(wildcards):
        job = jobs(tool)[wildcards.job]
        return {key: paths([job[key]])[0] for key in flag_of if key in job}

    return files, lambda wildcards: [word for key, path in files(wildcards).items() for word in (flag_of[key], path)]


def parts(count):
    return range(1, count + 1)


def plain_mb(files, expansion):
    """The size of files, taking compressed ones to be `expansion` times larger."""
    sizes = [
        os.path.getsize(path) * (expansion if str(path).endswith((".gz", ".xz", ".tsz")) else 1)
        for path in files
        if os.path.isfile(path)
    ]
    return sum(sizes) / 2**20


def memory(tool, estimate):
    """A job's own request, or else the estimate; doubled on each retry. docs/cluster.md has the figures."""

    def request(wildcards, input, attempt):
        job = jobs(tool)[wildcards.job]
        return int(job.get("mem_mb") or BASE_MB + estimate(job, input)) * 2 ** (attempt - 1)

    return request



def runtime(tool):
    """In minutes; doubled on each retry, since a job may have been killed for lack of time."""

    def request(wildcards, attempt):
        given = str(jobs(tool)[wildcards.job].get("runtime", 240))
        minutes = int(given) if given.isdigit() else max(1, int(parse_timespan(given) / 60))
        return minutes * 2 ** (attempt - 1)

    return request
