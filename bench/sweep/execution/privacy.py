"""Keeping this machine's folders and name out of records, which get published."""

import os
import platform
import re
import sys
import tempfile
from pathlib import Path

_FOLDERS = re.compile(r"""(?<![^\s'"(\[=,])(?:[A-Za-z]:\\|/)(?:[^\s'"/\\]*[/\\])+""")
_LONGEST = 500


def publishable(message: str) -> str:
    """One short line, in which a file goes by its last name."""
    # These come first because they may hold spaces, at which the pattern has to stop.
    known = {str(Path.cwd()), os.path.expanduser("~"), tempfile.gettempdir(), *sys.path}  # noqa: PTH111
    for folder in sorted(known, key=len, reverse=True):
        if " " in folder:
            message = message.replace(folder, "/…")
    message = _FOLDERS.sub("", " ".join(message.split()))
    if host := platform.node():
        message = re.sub(rf"(?<![\w-]){re.escape(host)}(?![\w-])", "(host)", message)
    return message[:_LONGEST].encode(errors="replace").decode()
