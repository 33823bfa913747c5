import io
import re
import subprocess
import zipfile
from dataclasses import replace

import pytest
from pptx import Presentation
from pytest import approx

from clsc_core.reports.formats.html import report_html
from clsc_core.reports.formats.slides.board_pack import report_slides
from clsc_core.reports.report import Solved, comparison_report, plan_report
from clsc_core.solvers.common.incumbent import Limits
from clsc_core.studies.study import account_of
from tests.helpers import AWKWARD_NAMES, awkward_network, network, optimum, solved
from tests.office import converted
from tests.studies.helpers import studied
from tests.today import against_today

# New saves 100 a year and emits less, but is further from the customers.
CASE = {
    "sites": """site,role,status,fixed_cost,opening_cost,latitude,longitude
        Old,plant,existing,150,,50,8
        New,plant,,50,250,47,15
        C1,customer,,,,51,7
        C2,customer,,,,48,11""",
    "demand": "period,quantity\n" + "\n".join(f"{year},10" for year in range(2027, 2032)),
    "lanes": "origin,destination,unit_cost,co2\nOld,customer,1,5\nNew,customer,1,4",
    "limits": "name,destination,within_km,min_share\nClose by,customer,400,0.5",
    "settings": "setting,value\ndiscount_rate,0.1\ncurrency,EUR",
    "scenarios": "scenario,table,column,action,value\nHigh,demand,quantity,scale,2",
}


def run(result, label="Plan"):
    return Solved(label, result, Limits(), {})


@pytest.fixture(scope="module")
def report():
    net = network(CASE)
    study = account_of(studied("futures", net, futures={"base": 0.5, "High": 0.5})).section_for_plan_report(1)
    return plan_report(run(replace(against_today(net), recommendation="Move to New.\nSell Old.")), [study])


def texts(shapes):
    for shape in shapes:
        if shape.shape_type == 6:
            yield from texts(shape.shapes)
        elif shape.has_text_frame:
            yield shape.text_frame.text
        elif shape.has_table:
            yield from (" | ".join(cell.text for cell in row.cells) for row in shape.table.rows)


def slides_of(report):
    return {slide.shapes.title.text: slide for slide in Presentation(io.BytesIO(report_slides(report))).slides}


def test_the_board_pack_tells_the_whole_case(report):
    slides = slides_of(report)
    said = {title: "\n".join(texts(slide.shapes)) for title, slide in slides.items()}
    expected = {
        "Recommendation: Test": ["Move to New.\nSell Old.", "saves 167 EUR", "but deliveries within"],
        "Against Today": ["Net present value\n167 EUR", "Payback\n2.5 years"],
        "Before and after": ["New (new)", "Old (closed)"],
        "What opens and closes when": ["Old | Plant | Closed | open | – | – | – | – | –"],
        "Cost bridge": [],
        "Service and CO2": ["CO2 falls by 20%, from Today's 500 to 400.", "Deliveries within 400 km | 100% | 50%"],
        "Legal and other targets": ["Close by", "at least 50% | 50% | Binds"],
        "What the studies found about risk": ["Hedging gains nothing", "For all futures"],
        "Assumptions": ["at 10% a year"],
    }
    assert list(said) == list(expected)
    assert [words for title, own in expected.items() for words in own if words not in said[title]] == []
    (chart,) = (shape.chart for shape in slides["Cost bridge"].shapes if shape.has_chart)
    steps = {series.name: [value for value in series.values if value] for series in chart.plots[0].series}
    assert (steps["Worse"], steps["Total"][0] - steps["Total"][1]) == (approx([250]), approx(166.99, abs=0.01))


def test_the_html_report_opens_the_same_way_and_ends_with_the_solver(report):
    page = re.sub(r"<script>.*?</script>", "", report_html(report).decode(), flags=re.S)
    order = ["Move to New.", "saves 167 EUR", "Payback", "Before and after", "What opens and closes", "Cost bridge"]
    order += [
        "<h2>Service",
        "<h2>Rules",
        "Study 1",
        "<h2>Assumptions",
        "Appendix",
        "How the solver",
        "no plan is better",
    ]
    assert sorted(order, key=page.index) == order


def test_every_rule_is_on_a_slide_and_nothing_leaves_one():
    rules = "\n".join(f"Rule {number},customer,{1000 + number}" for number in range(45))
    deck = Presentation(io.BytesIO(report_slides(plan_report(run(optimum(limits=f"name,destination,max\n{rules}"))))))
    rows = [text for slide in deck.slides for text in texts(slide.shapes) if text.startswith("Rule ")]
    assert len(rows) == 45
    for shape in (shape for slide in deck.slides for shape in slide.shapes):
        assert (shape.left + shape.width <= deck.slide_width, shape.top + shape.height <= deck.slide_height) == (
            True,
            True,
        )


def test_names_stay_text_in_slides_and_in_the_workbooks_of_charts():
    net = awkward_network()
    labels = "=1+1", "http://example.invalid/\x07"
    results = solved(net), solved(net.with_scenario(net.scenarios[0]))
    report = comparison_report(list(map(run, results, labels)))
    said = "\n".join(text for slide in slides_of(report).values() for text in texts(slide.shapes))
    assert all(name in said for name in AWKWARD_NAMES)
    with zipfile.ZipFile(io.BytesIO(report_slides(report))) as deck:
        books = [zipfile.ZipFile(io.BytesIO(deck.read(name))) for name in deck.namelist() if name.endswith(".xlsx")]
    assert any(b"=1+1" in book.read("xl/sharedStrings.xml") for book in books)
    assert not any(re.search(b"<f>|hyperlink", book.read("xl/worksheets/sheet1.xml")) for book in books)


def test_a_run_with_no_plan_has_its_cause_on_a_slide():
    (first, _) = slides_of(plan_report(run(solved(network(lanes="origin,destination\nP,C1"))))).values()
    assert "No plan is possible." in list(texts(first.shapes))


@pytest.mark.slow
@pytest.mark.ci
def test_libreoffice_renders_each_slide_with_its_words_inside_it(report, tmp_path):
    (tmp_path / "report.pptx").write_bytes(report_slides(report))
    pdf = converted(tmp_path / "report.pptx", "pdf")
    boxes = subprocess.run(["pdftotext", "-bbox", pdf, "-"], capture_output=True, text=True, check=True).stdout
    pages = boxes.split("<page ")[1:]
    assert len(pages) == 9
    words = [re.findall(r'xMax="([\d.]+)" yMax="([\d.]+)">(.*?)<', page) for page in pages]
    assert all(float(x) <= 930 and float(y) <= 535 for page in words for x, y, _ in page)
    # The labels of the bridge's columns, and of the map.
    assert {"+250", "opening"} <= {word for *_, word in words[4]}
    assert "(closed)" in {word for *_, word in words[2]}
