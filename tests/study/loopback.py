"""Dask's own commands, kept on loopback."""

# Left to itself, Dask learns its own address by routing towards a public one.
DASK = (
    "from distributed.comm.inproc import global_manager; global_manager._ip = '127.0.0.1'; "
    "from distributed.cli.dask_{} import main; main()"
)
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def dask_arguments(role):
    """Python's arguments for `dask scheduler` or `dask worker`."""
    return ["-c", DASK.format(role), *LOOPBACK]
