import zipfile

import pytest

from clsc_core import InputError
from clsc_core.places.lookup import Address, locate
from clsc_core.places.postal_files import add_postal_file, postal_countries

# Invented, in GeoNames' layout.
POSTAL = (
    "DE\t01067\tDresden\tSachsen\tSN\t\t\t\t\t51.06\t13.72\t4\n"
    "DE\t67433\tNeustadt an der Weinstraße\tRheinland-Pfalz\tRP\t\t\t\t\t49.35\t8.14\t4\n"
    "GB\tLS1\tLeeds\tEngland\tENG\t\t\t\t\t53.8\t-1.55\t4\n"
).encode()


@pytest.fixture(autouse=True)
def home(monkeypatch, tmp_path):
    monkeypatch.setenv("CLSC_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


def found(*cells):
    (match,) = locate([Address(*cells)])
    return match.place and match.place.latitude, match.doubt


def test_added_postcodes_place_sites_and_settle_names(clsc, tmp_path):
    assert found("Neustadt", "", "67433", "DE")[0] is None
    with zipfile.ZipFile(tmp_path / "DE.zip", "w") as archive:
        archive.writestr("readme.txt", "About these files")
        archive.writestr("DE.txt", POSTAL)
    assert clsc("postcodes", "DE.zip") == (0, "Added 3 postcodes of DE and GB.\nPostcodes are known for: DE, GB, US.\n")
    assert found("Neustadt", "", "67433", "DE") == (49.35, "")
    assert found("", "", "1067", "Germany") == found("", "Saxony", "D-01067", "DE") == (51.06, "")
    assert found("", "", "ls1 4ap", "UK") == (53.8, "")
    latitude, doubt = found("Hamburg", "", "01067", "DE")
    assert (round(latitude), doubt) == (54, "The postcode 01067 is that of Dresden, Sachsen, DE, not of Hamburg.")


@pytest.mark.parametrize("content", [b"", b"\xff\xfe\x00", POSTAL.replace(b"51.06", b"50") + b"site,role\n"])
def test_a_wrong_file_changes_nothing(content):
    add_postal_file("DE.txt", POSTAL)
    with pytest.raises(InputError, match=r"wrong\.txt.*download\.geonames\.org"):
        add_postal_file("wrong.txt", content)
    assert found("", "", "01067", "DE") == (51.06, "")


def test_a_newer_file_replaces_its_country_and_mends_a_damaged_store(home):
    add_postal_file("DE.txt", POSTAL)
    add_postal_file("DE.txt", POSTAL.splitlines()[0].replace(b"51.06", b"51.1"))
    assert (found("", "", "01067", "DE"), postal_countries()) == ((51.1, ""), ["DE", "GB", "US"])
    next(home.glob("postcodes-*")).write_text("x" * 5000)
    assert found("Dresden", "", "01067", "DE")[1] == ""
    add_postal_file("DE.txt", POSTAL)
    assert found("", "", "01067", "DE") == (51.06, "")
