import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_no_import_climbs_more_than_two_folders():
    sources = [path for marker in ROOT.glob("*/py.typed") for path in marker.parent.rglob("*.py")]
    assert len(sources) > 100
    assert [path for path in sources if re.search(r"from \.{4}", path.read_text(encoding="utf-8"))] == []
