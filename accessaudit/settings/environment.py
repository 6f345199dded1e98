"""Where this installation keeps its data."""

from pathlib import Path

import environ
from platformdirs import user_data_path

env = environ.Env()

PACKAGE_DIR = Path(__file__).resolve().parents[1]
DATA_DIR = Path(env.str("ACCESSAUDIT_DATA", "") or user_data_path("accessaudit")).resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
