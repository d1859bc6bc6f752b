"""The time to read a million rows."""

import tempfile
import time
from pathlib import Path

import pandas as pd

import bayesburr as bb

lives = bb.distribution("burr12", c=2, k=1.5, scale=1000).rvs(1_000_000, seed=1)
table = pd.DataFrame({"hours": lives.round(2) + 0.01, "failed": (lives < 2000).astype(int)})
with tempfile.TemporaryDirectory() as folder:
    for name, form in {"plain": {}, "decimal commas": {"sep": ";", "decimal": ","}}.items():
        table.to_csv(path := Path(folder, "lives.csv"), index_label="unit", **form)
        start = time.perf_counter()
        sample = bb.read(path, time="hours", event="failed")
        print(f"{name:15} {time.perf_counter() - start:.1f} s")
        assert abs(sample.time - table["hours"]).max() < 1e-9
