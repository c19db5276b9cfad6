"""Many scenarios: on local processes or a Dask cluster, with rows that survive anything."""
