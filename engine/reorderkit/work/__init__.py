"""Where heavy work runs: on threads or on a Dask cluster, in memory or spilled to disk."""
