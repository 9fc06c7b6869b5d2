"""`python -m website [FOLDER]` builds the site of this checkout and checks its links."""

import argparse
import sys
from pathlib import Path

from website.build import build

parser = argparse.ArgumentParser("python -m website", description=__doc__)
parser.add_argument("folder", nargs="?", type=Path, default=Path("site"), help="default: site")
folder = parser.parse_args().folder
try:
    build(Path(__file__).resolve().parents[1], folder)
except (ValueError, OSError) as error:
    sys.exit(f"The site was not built: {error}")
print(f"Every link holds. Open {folder / 'index.html'}, or copy {folder} to any web space.")
