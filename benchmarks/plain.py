"""What a capable engineer writes instead: for each file, read, fit, store and plot, on one core."""

import sys
from pathlib import Path

import lmfit
import matplotlib.pyplot as plt
import pandas as pd

plt.switch_backend("agg")
model = lmfit.Model(lambda s, a, b: s / (a * s + b))
source, target = map(Path, sys.argv[1:])
target.mkdir(exist_ok=True)
for path in sorted(source.glob("*.csv")):
    frame = pd.read_csv(path)
    pressure, settlement = frame["pressure (kPa)"], frame["settlement (mm)"]
    result = model.fit(pressure, s=settlement, a=0.001, b=0.01)
    frame.to_parquet(target / f"{path.stem}.parquet")
    figure, axes = plt.subplots()
    axes.plot(pressure, settlement, "o", result.best_fit, settlement, "-")
    figure.savefig(target / f"{path.stem}.png")
    plt.close(figure)
