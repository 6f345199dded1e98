"""Reading the environment. Problems are collected, so that one start names them all.

A message never repeats a variable's value, which may hold a password.
"""

import os
import re
from pathlib import Path
from typing import NoReturn
from urllib.parse import quote, urlsplit

from accessaudit.folders import data_folder

_problems: list[str] = []
_WITH_PASSWORD = re.compile(r"(?P<user>[^:/]+://[^:/?#]*:)(?P<password>.*)(?P<rest>@[^@]*)")
_AT_SIGN_IN_OPTION = re.compile(r"[^:/]+://[^/?#]*/[^?#@]*\?[^#]*=[^#]*@[^/]*")


def text(name: str, default: str = "") -> str:
    """As it stands. django-environ would take a leading `$` for another variable's name."""
    return os.environ.get(name) or default


def number(name: str, default: int, least: int = 1) -> int:
    try:
        if (given := int(text(name, str(default)))) >= least:
            return given
    except ValueError:
        pass
    complain(f"{name} must be a whole number, {least} or more.")
    return default


def address(name: str, schemes: tuple[str, ...], example: str) -> str:
    """A URL that `urlsplit` reads as it was meant. Blank if it is unset or wrong."""
    if not (url := _escape_password(text(name).strip())):
        return ""
    if url.partition("://")[0].lower() not in schemes:
        complain(f"{name} must start with {example.partition(':')[0]}://, as in {example}.")
    elif not _is_readable(url):
        complain(f"{name} must be an address such as {example}. Check its host and port.")
    else:
        return url
    return ""


def complain(problem: str) -> None:
    _problems.append(problem)


def stop_if_wrong() -> None:
    if _problems:
        stop(*_problems)


def stop(*problems: str) -> NoReturn:
    """An exit, so that no command, web server or worker buries the words under a traceback."""
    lines = "".join(f"\n- {problem}" for problem in problems)
    raise SystemExit(f"AccessAudit cannot start. See Settings in docs/operating/running.md.{lines}")


def data_subfolder(name: str) -> Path:
    try:
        DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        (DATA_DIR / name).mkdir(exist_ok=True)
    except OSError as error:
        stop_for_data_folder(error)
    return DATA_DIR / name


def stop_for_data_folder(error: OSError) -> NoReturn:
    stop(f"ACCESSAUDIT_DATA must be a folder that can be written to. {DATA_DIR}: {error.strerror}.")


def _escape_password(url: str) -> str:
    """People paste passwords as they are, and a `#`, `/` or `?` in one would end the host."""
    parts = _WITH_PASSWORD.fullmatch(url)
    if not parts or _AT_SIGN_IN_OPTION.fullmatch(url):
        return url
    return parts["user"] + quote(parts["password"], safe="%") + parts["rest"]


def _is_readable(url: str) -> bool:
    if url.startswith("sqlite:"):
        return True
    try:
        hosts = urlsplit(url).netloc.rpartition("@")[2].split(",")  # PostgreSQL takes several
        return all(urlsplit(f"//{host}").port != 0 for host in hosts)
    except ValueError:
        return False


PACKAGE_DIR = Path(__file__).resolve().parents[1]
DATA_DIR = data_folder()
