"""Where this installation keeps its data."""

from pathlib import Path

import environ

from accessaudit.folders import data_folder

env = environ.Env()

PACKAGE_DIR = Path(__file__).resolve().parents[1]
DATA_DIR = data_folder()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
