"""Garbage collection in the long-lived processes."""

import gc


def spare_the_collector() -> None:
    """Call once all code is loaded. At Python's defaults, collecting is a tenth of re-rating."""
    gc.freeze()  # or each full collection would walk all that code
    # Seldom, since reference counts free nearly everything; but deep, so that no cycles pile up.
    gc.set_threshold(400_000, 2, 2)
