"""Sending joblib's work to a Dask cluster."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from joblib import parallel_config

from stackcp.errors import InputError

_PATIENCE = 5  # seconds


@contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Within it, fits run on the cluster at this address; with None, on this machine."""
    if not address:
        yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            'A scheduler needs Dask; run `pip install ".[dask]"` in the checkout.'
        ) from error
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_PATIENCE)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}; start one, or correct --scheduler."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, _PATIENCE)
        except TimeoutError as error:
            raise InputError(f"The scheduler at {address} has no workers; start one.") from error
        with parallel_config(backend="dask"):
            yield
