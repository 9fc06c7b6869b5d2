"""Recompute the files of data/results/: `python benchmarks/recompute.py NAME...`.

A study resumes where it stopped. `--fresh` starts it again from nothing, which one with a solver of
its own needs after that solver has changed, or if its file is of format 1 or 2.
"""

import argparse
import pkgutil
import time
from importlib import import_module

import studies
from studies import DATA, STUDIES

for module in pkgutil.iter_modules(studies.__path__):  # each registers its studies
    import_module(f"studies.{module.name}")


def main() -> None:
    """Run the studies named on the command line."""
    listing = "\n".join(
        f"  {name:20}{function.__doc__.splitlines()[0]}" for name, function in STUDIES.items()
    )
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=listing, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="+", metavar="NAME", help="a study, or a prefix of several")
    parser.add_argument("--workers", type=int, default=1, help="processes; 1 for fair timings")
    parser.add_argument("--fresh", action="store_true", help="discard the stored runs first")
    arguments = parser.parse_args()
    for prefix in arguments.names:
        names = [prefix] if prefix in STUDIES else [n for n in STUDIES if n.startswith(prefix)]
        if not names:
            parser.error(f"no study begins with {prefix!r}; choose from {', '.join(STUDIES)}")
        for name in names:
            path, began = DATA / "results" / f"{name}.csv", time.perf_counter()
            if arguments.fresh:
                path.unlink(missing_ok=True)
            STUDIES[name](path=path, workers=arguments.workers)
            print(f"{path.name}: {time.perf_counter() - began:.0f} s")


if __name__ == "__main__":
    main()
