"""The report's optional sections."""

from depotwise.pipeline.export.report import report
from depotwise.pipeline.export.report.cells import ReportTable
from depotwise.pipeline.export.report.section import Section


def test_a_listed_section_is_in_the_page_and_its_menu(mile_study, tmp_path, monkeypatch):
    tables = [("By site", ReportTable(["Site"], [["<b>"]])), ("No table", None)]
    section = Section("Safety stock", ["It falls."], tables)
    monkeypatch.setattr(report, "SECTIONS", [lambda *_: section, lambda *_: None])
    report.write_report(mile_study[0], tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert '<a href="#safety-stock">Safety stock</a>' in page
    assert all(text in page for text in ("It falls.", "<h3>By site</h3>", "<td>&lt;b&gt;</td>"))
    assert "No table" not in page
