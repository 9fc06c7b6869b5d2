"""Downloading one file, and leaving a host alone once it has refused."""

import time
from collections.abc import Iterable
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

TIMEOUT_SECONDS = 3
REFUSALS = (401, 403, 407, 429, 451, 503)
PAUSE_SECONDS = 60  # after a refusal that names no time
_refused: dict[str, tuple[float, str]] = {}  # for each host: until when, and what it said


class DownloadError(Exception):
    """Why a file did not arrive, as a clause."""


def download(urls: Iterable[str], sha256: str, target: Path) -> None:
    """Get a file from the first address that has it with this hash.

    A fault of this machine, such as a full disk, is an `OSError`: no other address would help.
    """
    import pooch

    pooch.get_logger().setLevel("WARNING")
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
    reason = "it has no address"
    for url in urls:
        host = urlsplit(url).netloc
        if host in _refused and time.time() < _refused[host][0]:
            reason = _refused[host][1]
            continue
        try:
            pooch.retrieve(url, f"sha256:{sha256}", target.name, target.parent, None, downloader)
            return
        except OSError as error:
            of_network = hasattr(error, "response") or isinstance(error, ConnectionError)
            if error.errno and not of_network:
                raise
            response = getattr(error, "response", None)
            if response is None:
                reason = f"the download from {host} failed ({type(error).__name__})"
            elif response.status_code in REFUSALS:
                until, reason = _refusal(host, response)
                _refused[host] = until, reason
            else:
                reason = f"{host} answered HTTP {response.status_code} {response.reason}"
        except ValueError:
            reason = "the download does not have the pinned SHA-256"
    raise DownloadError(reason)


def _refusal(host: str, response: Any) -> tuple[float, str]:
    """Until when to ask no more, and what to tell the user."""
    said = f"HTTP {response.status_code} {response.reason}"
    until = time.time() + PAUSE_SECONDS
    busy = response.status_code in (429, 503)
    advice = "Try later" if busy else "Try later or on another network"
    if after := response.headers.get("Retry-After", "").strip():
        said += f", Retry-After: {after}"
        if after.isdecimal():
            until = time.time() + max(float(after), 1)
            advice = f"Wait {after} seconds"
        elif date := parsedate_tz(after):
            until = max(mktime_tz(date), until)
            advice = "Wait until then"
    return until, (
        f"{host} refused the download ({said}), so toplib has stopped asking. The files that "
        f"arrived are kept. {advice} and run the same command again; a class behind one address "
        "should share one copy (see `toplib prepare --help`)"
    )
