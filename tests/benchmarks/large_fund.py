"""A made-up fund of any size, as two CSV files."""

import numpy as np

DAYS = 2500
SECTORS = 11


def write_large_fund(folder, positions):
    """The paths of its holdings and its prices. One position in ten is short."""
    random = np.random.default_rng(positions)
    codes = [f"S{number:05}" for number in range(positions)]
    market = random.standard_t(5, (DAYS, 1)) * 0.008
    moves = market * random.uniform(0.5, 1.5, positions) + random.normal(
        0, 0.014, (DAYS, positions)
    )
    prices = random.uniform(20, 200, positions) * np.exp(np.cumsum(moves, axis=0))
    sizes = random.lognormal(12, 1, positions) * random.choice([1, -1], positions, p=[0.9, 0.1])
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "holdings.csv").open("w", encoding="utf-8") as out:
        print("Code,Name,Sector,Quantity,Currency", file=out)
        for number, (code, units) in enumerate(zip(codes, sizes // prices[-1], strict=True)):
            print(
                f"{code},Made-up firm {number},Sector {number % SECTORS},{units:.0f},CNY", file=out
            )
    with (folder / "prices.csv").open("w", encoding="utf-8") as out:
        print("Date", *codes, sep=",", file=out)
        for day, row in zip(np.busday_offset("2015-01-05", np.arange(DAYS)), prices, strict=True):
            print(day, *(f"{price:.3f}" for price in row), sep=",", file=out)
    return folder / "holdings.csv", folder / "prices.csv"
