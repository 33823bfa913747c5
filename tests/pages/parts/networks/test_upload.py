import pytest
from playwright.sync_api import expect

from clsc_core import read_network
from clsc_core.locations import home_folder
from clsc_core.workspace.database import Database
from clsc_core.workspace.networks import Networks
from tests.helpers import network, write_folder
from tests.pages.driving import (
    dashboard,
    download,
    go_to,
    heading,
    pick,
    press,
    settle,
    start_with,
    type_in_cell,
    unfold,
    upload,
)

pytestmark = pytest.mark.browser


def test_a_rejected_upload_loses_nothing_and_is_mended_with_one_file_or_in_the_editor(page, address, tmp_path):
    start_with(page, address, network(), tmp_path, "Before")
    upload(page, write_folder(tmp_path / "new", demand="customer,quantity\nC1,ten\nC2,1").iterdir())
    expect(page.get_by_text('demand.csv, row 2, column quantity, value "ten"')).to_be_visible()
    expect(heading(page, "Before")).to_be_visible()
    upload(page, [write_folder(tmp_path / "new", demand="customer,quantity\nC1,seven\nC2,1") / "demand.csv"])
    expect(page.get_by_text('value "seven"')).to_be_visible()
    press(page, "Fix it in the editor")
    expect(page.get_by_text("1 error to fix")).to_be_visible()
    type_in_cell(page, 3, 0, "7")
    expect(page.get_by_text("No errors: ready to solve")).to_be_visible()
    press(page, "Solve")
    expect(page.get_by_text("and costs 9.")).to_be_visible()


@pytest.mark.slow
@pytest.mark.ci
def test_a_file_is_mapped_by_hand_and_next_time_by_an_offer_and_replaces_one_table(page, address, tmp_path):
    folder = write_folder(tmp_path / "erp", demand=None)
    (folder / "zsd_001.csv").write_text("KUNWE,LFIMG\nC1,1.250\nC2,2.000\n")
    page.goto(address)
    upload(page, folder.iterdir())
    expect(page.get_by_text('"zsd_001.csv" is ignored')).to_be_visible()
    settle(page)
    pick(page, "It holds", "demand")
    pick(page, "KUNWE", "customer")
    pick(page, "LFIMG", "quantity")
    unfold(page, "and the mapping for the command line")
    mapping = download(page, "Save the mapping")
    assert read_network(folder, mapping=mapping).tables["demand"]["quantity"].tolist() == [1.25, 2]
    press(page, "Use these files")
    expect(page.get_by_text('and "LFIMG" as quantity')).to_be_visible()

    (tmp_path / "zsd_002.csv").write_text("KUNWE\tLFIMG\nC1\t1,250\nC2\t2,000\n")
    page.get_by_text("Replace tables in the open network").click()
    settle(page)
    upload(page, [tmp_path / "zsd_002.csv"])
    expect(page.get_by_text("A remembered mapping fits zsd_002.csv")).to_be_visible()
    press(page, "Apply this mapping")
    expect(page.get_by_text("What is the decimal mark in these files?")).to_be_visible()
    page.get_by_text("A point: 1,234.5").first.click()
    settle(page)
    press(page, "Use these files")
    expect(page.get_by_text("Replaced: demand.")).to_be_visible()
    settle(page)
    press(page, "Solve")
    expect(page.get_by_text("and costs 5,250.")).to_be_visible()
    go_to(page, "Networks")
    unfold(page, "Remembered mappings")
    press(page, "Forget")
    expect(page.get_by_text("Remembered mappings")).to_have_count(0)


@pytest.mark.slow
@pytest.mark.ci
def test_after_a_rejected_replacement_one_in_another_network_writes_there(page, address, tmp_path):
    def replace_demand(rows):
        settle(page)
        page.get_by_text("Replace tables in the open network").click()
        settle(page)
        (tmp_path / "demand.csv").write_text(f"customer,quantity\n{rows}\n")
        upload(page, [tmp_path / "demand.csv"])

    start_with(page, address, network(), tmp_path, "Meant")
    start_with(page, address, network(), tmp_path, "Rejecting")
    replace_demand("C9,1")
    expect(page.get_by_text("The upload has 1 error")).to_be_visible()
    expect(page.get_by_text("Replacing tables in Rejecting")).to_be_visible()
    page.get_by_role("button", name="Open", exact=True).filter(has_text="Open").first.click()
    expect(heading(page, "Meant")).to_be_visible()
    expect(page.get_by_text("The upload has 1 error")).to_have_count(0)
    replace_demand("C1,3")
    expect(page.get_by_text("Replaced: demand.")).to_be_visible()
    expect(heading(page, "Meant")).to_be_visible()
    saved = {each.name: each for each in Networks(Database(home_folder())).all()}
    assert [saved[name].table("demand")["quantity"].tolist() for name in ("Meant", "Rejecting")] == [[3], [10, 20]]


@pytest.mark.slow
@pytest.mark.ci
def test_an_unfinished_upload_survives_a_reload_and_a_restart(page, tmp_path):
    folder = write_folder(tmp_path / "erp", demand=None)
    (folder / "Acme.csv").write_text("KUNWE,LFIMG\nC1,1\nC2,2\n")
    with dashboard(tmp_path / "home") as server:
        page.goto(server.address)
        upload(page, folder.iterdir())
        expect(page.get_by_text('"Acme.csv" is ignored')).to_be_visible()
        pick(page, "It holds", "demand")
        pick(page, "KUNWE", "customer")
        settle(page)
        page.reload()
        pick(page, "LFIMG", "quantity")
        expect(page.get_by_text("The files can be read")).to_be_visible()
        page.goto("about:blank")
    with dashboard(tmp_path / "home") as server:
        page.goto(server.address)
        press(page, "Continue")
        press(page, "Use these files")
        expect(heading(page, "Acme")).to_be_visible()
        expect(page.get_by_text("not finished")).to_have_count(0)
        assert "upload" not in page.url
