"""Long work, away from the pages: a queue, a worker process, and an optional Dask cluster."""
