"""Describing this machine without naming it, and the v2vmatch that runs on it."""

import hashlib
import json
import os
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import psutil

from v2vmatch.bench.sweep.records import Machine


@cache
def this_machine() -> Machine:
    """The hardware and system, under an id that differs between equally equipped hosts."""
    facts = (
        _processor(),
        os.cpu_count() or 1,
        psutil.virtual_memory().total,
        f"{platform.system()} {platform.machine()}",
        f"{platform.python_implementation()} {platform.python_version()}",
    )
    # The memory that the kernel reports moves by a few pages from one boot to the next.
    identity = (platform.node(), _read("/etc/machine-id"), *facts[:2], *facts[3:])
    return Machine(hashlib.sha256(repr(identity).encode()).hexdigest()[:12], *facts)


@cache
def this_commit() -> str:
    """Of the checkout that runs, or of the git URL that was installed. Empty if neither."""
    checkout = Path(__file__).resolve().parents[2]
    with suppress(OSError, subprocess.SubprocessError, ValueError, KeyError):
        if (checkout / ".git").exists() and (checkout / "api").is_dir():
            describe = ["git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
            return subprocess.check_output(
                describe, cwd=checkout, text=True, stderr=subprocess.DEVNULL, timeout=10
            ).strip()
        origin = json.loads(metadata.distribution("v2vmatch").read_text("direct_url.json") or "")
        return str(origin["vcs_info"]["commit_id"])[:12]
    return ""


def _processor() -> str:
    for line in _read("/proc/cpuinfo").splitlines():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _read(path: str) -> str:
    with suppress(OSError):
        return Path(path).read_text(errors="replace")
    return ""
