import base64
import html
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from urllib.parse import unquote

import pandas as pd
import pytest

from igs.report.claims.rules import CLAIMS
from tests.outputs.folders import MARKUP, NAMES, STUDY


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts += filter(None, [data.strip()])

    def values(self, tag, attribute):
        return [attributes[attribute] for name, attributes in self.tags if name == tag]

    def after(self, text, count):
        """What follows the last occurrence of a text."""
        start = len(self.texts) - self.texts[::-1].index(text)
        return self.texts[start : start + count]


def test_every_figure_is_inside_and_every_link_leads_somewhere(finished):
    page = Page(finished.report)
    embedded = [base64.b64decode(src.removeprefix("data:image/png;base64,")) for src in page.values("img", "src")]
    assert sorted(embedded) == sorted(path.read_bytes() for path in finished.figures.glob("*.png"))
    anchors = {f"#{name}" for name in page.values("section", "id")}
    assert all(link in anchors or (finished.root / unquote(link)).is_file() for link in page.values("a", "href"))


def test_users_text_stays_text(finished):
    page = Page(finished.report)
    assert {STUDY, MARKUP, f"# </pre>{MARKUP}", *NAMES} <= set(page.texts)
    assert not {"b", "co", "script"} & {tag for tag, _ in page.tags}
    assert "igs run config.yaml\nigs audit 'my résults'" in page.texts


def test_tables_show_the_summaries_and_count_each_solve_once(finished):
    page = Page(finished.report)
    for row in pd.read_parquet(finished.summary("fig2")).itertuples():
        assert f"{row.mean:.4f} [{row.ci_low:.4f}, {row.ci_high:.4f}]".replace("-", "−") in page.texts
    assert page.after(STUDY, 5) == ["48", "40", "0", "0", "8"]
    solves = {study: page.after(study, 1) for study in ("fig3", "gap", "convergence")}
    assert solves == {"fig3": ["27"], "gap": ["18"], "convergence": ["3"]}
    assert any(text.startswith("Solves with this status: 8.") for text in page.texts)


def test_every_claim_has_one_verdict_on_the_page_and_in_the_export(finished):
    page, table = Page(finished.report), pd.read_csv(finished.export("claims", ".csv"))
    verdicts = dict(zip(table["claim"], table["verdict"], strict=True))
    assert [page.after(claim.statement, 1)[0] for claim in CLAIMS] == [verdicts[claim.name] for claim in CLAIMS]
    assert (verdicts["f-ts-contains-p-ts-on-h1"], verdicts["gain-grows-with-kappa"]) == ("holds", "not checked")


# The report has no script, so a page around it takes the measurements, with every table unfolded.
PROBE = """<iframe src="report.html" style="border: 0; width: WIDTHpx; height: 800px" onload="
const page = this.contentDocument, root = page.documentElement;
page.querySelectorAll('details').forEach(one => one.open = true);
document.querySelector('pre').textContent = JSON.stringify({
  overflow: root.scrollWidth - root.clientWidth,
  pictures: [...page.images].map(one => [one.naturalWidth, one.width]),
  fetched: this.contentWindow.performance.getEntriesByType('resource').length,
  text: page.body.innerText})"></iframe><pre></pre>"""


@pytest.mark.full
@pytest.mark.parametrize("width", [360, 1400])
def test_in_a_browser_alone_in_a_folder(finished, tmp_path, width):
    shutil.copy(finished.report, tmp_path)
    (tmp_path / "probe.html").write_text(PROBE.replace("WIDTH", str(width)))
    flags = ["--headless", "--allow-file-access-from-files", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)  # Chromium will not start as root with it
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
    command = ["chromium", *flags, *offline, "--dump-dom", (tmp_path / "probe.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=120).stdout
    seen = json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", dom, re.DOTALL)[1]))
    assert (seen["overflow"], seen["fetched"], len(seen["pictures"])) == (0, 0, 8)
    assert all(natural == 1050 and 300 <= shown <= width for natural, shown in seen["pictures"])
    assert all(text in seen["text"] for text in (MARKUP, *NAMES))


def test_every_studys_tables_are_folded_away(finished):
    page = finished.report.read_text("utf-8")
    studies = page[page.index('<section id="figure-1">') : page.index('<section id="statuses">')]
    assert "<table" in studies and "<table" not in re.sub(
        r"<details( class=\S+)?>.*?</details>", "", studies, flags=re.S
    )
