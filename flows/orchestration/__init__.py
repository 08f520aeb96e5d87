"""Running the night through Prefect and Dask. Prefect is imported only once its environment is set."""
