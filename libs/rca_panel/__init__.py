"""What the console and the run report both show: a schematic of the layout, a view of the journal that tells what
has changed, and in `static/` the code that draws them. It may depend on rca_trackside and what lies below that."""

from pathlib import Path

STATIC = Path(__file__).parent / "static"
