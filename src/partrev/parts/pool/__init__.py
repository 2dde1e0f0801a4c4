"""Many jobs at once, in dependency order: on this machine's cores, or on a Dask cluster."""

from partrev.parts.pool.jobs import Failure, Files, Job, run_jobs, source_in

__all__ = ["Failure", "Files", "Job", "run_jobs", "source_in"]
