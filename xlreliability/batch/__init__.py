"""One task on many workbooks, in local processes or on a Dask cluster.

A task takes bytes and gives bytes. Only the process that was started reads and writes files.
"""
