"""The one way to run work side by side: on this machine's cores, or on a Dask cluster."""

from partrev.parts.pool.jobs import Failure, Files, Job, source_in
from partrev.parts.pool.schedule import run_jobs, workers_for
from partrev.parts.pool.threads import in_parallel

__all__ = ["Failure", "Files", "Job", "in_parallel", "run_jobs", "source_in", "workers_for"]
