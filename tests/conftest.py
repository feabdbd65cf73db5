"""Settings for every test, and for the processes that tests start."""

import os

os.environ["MPLBACKEND"] = "Agg"
# The tests already run side by side; threads inside each would only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
