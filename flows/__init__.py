"""The pipeline: ingest, lake, assess, alerts, publish."""

import os

# Prefect and Great Expectations report usage unless told otherwise before they are imported.
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY"] = "false"
os.environ["GX_ANALYTICS_ENABLED"] = "false"
