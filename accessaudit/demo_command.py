"""`accessaudit demo`: sample data in a folder of its own, on loopback, with no real services."""

import gc
import os
import shutil
import sys

from django.utils import timezone

from accessaudit.folders import data_folder, use_only_folder
from accessaudit.serve_command import LOOPBACK, make_parser, serve


def main(argv: list[str]) -> int:
    parser = make_parser("demo", "Serve fictional sample data, with the workers and the scheduler.")
    parser.add_argument("--reset", action="store_true", help="start again from fresh sample data")
    gc.set_threshold(400_000)  # making the sample data would spend a tenth of its time collecting
    options = parser.parse_args(argv)
    folder = data_folder() / "demo"
    if options.reset and folder.exists():
        shutil.rmtree(folder)
    use_only_folder(os.fspath(folder))
    return serve(LOOPBACK, options.port, _prepare)


def _prepare() -> list[str]:
    from accessaudit.demo.sample import read_sample
    from accessaudit.demo.seed import seed
    from cases.models import Role, User

    if not User.objects.exists():
        print("Making the sample data...", file=sys.stderr, flush=True)
        seed(timezone.now())
    sample = read_sample(timezone.localdate())
    return [
        f"\nSign in with the password {sample['password']} as:",
        *(f"  {Role(p['role']).label:14} {p['email']}" for p in sample["people"]),
    ]
