"""One file from the network, whole or not at all."""

import contextlib
import logging
import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from reorderkit.runtime import files, progress
from reorderkit_core import ReorderkitError

MIRROR = "REORDERKIT_DATA_MIRROR"
"""The environment variable for a server that stands in for every host, with the same paths."""
_TIMEOUT, ATTEMPTS = 30, 3


def fetch(url: str, checksum: str | None, path: Path) -> None:
    import pooch
    import requests

    if mirror := os.environ.get(MIRROR):
        url = mirror.rstrip("/") + urlsplit(url)._replace(scheme="", netloc="").geturl()
    pooch.get_logger().setLevel(logging.WARNING)
    with files.draft_folder(path) as draft:
        try:
            _retrieve(url, checksum and f"sha256:{checksum}", draft / path.name)
        except requests.HTTPError as error:
            status = error.response.status_code
            raise ReorderkitError(f"{url}: the server answered {status}.") from error
        except requests.exceptions.ChunkedEncodingError as error:
            raise ReorderkitError(f"{url}: the download was cut short. Run this again.") from error
        except requests.RequestException as error:
            raise ReorderkitError(
                f"{url} cannot be reached. Check the network, or name a mirror in {MIRROR}."
            ) from error
        except ValueError as error:
            raise ReorderkitError(
                f"{url}: the checksum is wrong, so the file was not kept. Run this again."
            ) from error
        (draft / path.name).replace(path)


def _retrieve(url: str, checksum: str | None, path: Path) -> None:
    """A download that has begun and then stalls or breaks is tried again."""
    import pooch
    import requests

    for attempt in range(1, ATTEMPTS + 1):
        with contextlib.ExitStack() as stack:
            bar = _Bar(path.name, stack)
            downloader = pooch.HTTPDownloader(progressbar=bar, timeout=_TIMEOUT)
            try:
                pooch.retrieve(url, checksum, path.name, path.parent, downloader=downloader)
                return
            except requests.RequestException as error:
                if attempt == ATTEMPTS or not (
                    bar.has_begun or isinstance(error, requests.ReadTimeout)
                ):
                    raise
                progress.log.warning(f"the download of {path.name} broke off. Trying again.")


class _Bar:
    """What pooch expects of a progress bar. It sets `total` once the server has answered."""

    def __init__(self, name: str, stack: contextlib.ExitStack) -> None:
        self.name, self.stack, self.has_begun = name, stack, False

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name == "total":
            size = f"{value / 1e6:,.1f} MB" if value else "size unknown"
            progress.log.info(f"Fetching {self.name} ({size}).")
            self.update = self.stack.enter_context(progress.task(self.name, value or None))
            self.has_begun = True

    def reset(self) -> None:
        pass

    close = reset
