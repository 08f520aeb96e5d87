"""The record: immutable Parquet, the file ledger and the runs."""
