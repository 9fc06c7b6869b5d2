"""List the benchmarks' fingerprints for `toplib.Study`: `python benchmarks/fingerprints.py`.

Run it with the benchmark files at hand, after a table of best-known values has gained cases.
"""

from toplib.datasets.files import TABLES, table_rows
from toplib.study._benchmarks import fingerprints

if __name__ == "__main__":
    rows = {tuple(row.values()) for row in table_rows("fingerprints")}
    rows |= {(*case, fingerprint) for fingerprint, case in fingerprints()}
    lines = ["family,case,fingerprint", *map(",".join, sorted(rows))]
    (TABLES / "fingerprints.csv").write_text("\n".join(lines) + "\n", "utf-8")
    print(f"{len(rows)} fingerprints")
