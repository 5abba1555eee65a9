import re
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pytest
from lab import windrig_json
from theory import Section

pytestmark = pytest.mark.slow

STORED = Path(__file__).parents[1] / "compatibility" / "release_1" / "runs"
TITLE = r"<script>alert(1)</script> $\frac$ & _deck"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.text, self.tags, self.links = "", set(), []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_a_report_overlays_campaigns_stands_alone_and_keeps_text_as_text(tmp_path):
    section, records = Section(0.3, 0.79, 6.538, 0.1359, (2.64, 4.6)), []
    for wind in (0, 8, 14, 20):
        heave, pitch = section.decay(wind, 100, 6, held=0.5)
        records.append(
            {
                "test": "decay",
                "wind": wind,
                "columns": {"time": [n / 100 for n in range(651)], "heave": heave, "pitch": pitch},
            }
        )
    campaign = section.campaign(tmp_path, records)
    campaign.write_text(f"title = '{TITLE}'\n{campaign.read_text()}")
    (runs := tmp_path / "runs").mkdir()
    for name in ("static.h5", "forced.h5"):
        shutil.copy(STORED / name, runs)
    (runs / "<b>.h5").write_text("not a run")

    windrig_json("report", campaign, runs, "--out", tmp_path / "r.html", "--figures", tmp_path / "figures")
    page = Page(tmp_path / "r.html")
    for expected in (TITLE, "<b>.h5 is left out", "simulated runs", "0.4113 ± 0.0023", "2.640", "windrig 0."):
        assert expected in page.text
    assert 26 < float(re.search(r"Flutter at ([\d.]+) m/s \(95 %", page.text)[1]) < 28.5
    assert ("script" in page.tags, {link[:10] for link in page.links}) == (False, {"data:image"})
    assert {"derivatives.pdf", "stability.png", "coefficients.pdf"} <= {
        path.name for path in (tmp_path / "figures").iterdir()
    }
