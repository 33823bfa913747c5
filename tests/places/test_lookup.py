import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clsc_core.places.lookup import Address, locate


def addresses(text):
    """Parted by semicolons, each as city|region|postcode|country."""
    return [Address(*each.split("|")) for each in text.split(";")]


def first(text):
    return locate(addresses(text))[0]


@pytest.mark.parametrize(
    ("label", "spellings"),
    [
        ("Köln, Nordrhein-Westfalen, DE", "Köln;KOELN;koln|||DE;Cologne|||Deutschland;Cologne|NRW;50667 Köln|||DEU"),
        ("Munich, Bayern, DE", "München;Muenchen|Bavaria;Munich, Germany;MUNCHEN|BY||D"),
        ("St. Louis, Missouri, US", "St Louis|MO;Saint Louis|Missouri||USA;st.louis|||United States"),
        ("Sankt Gallen, Sankt Gallen, CH", "St. Gallen|||Schweiz;Saint Gallen|SG||CHE"),
        ("Fort Worth, Texas, US", "Ft. Worth, TX;Ft Worth TX;Fort Worth|||Texas"),
        ("Mount Vernon, Washington, US", "Mt. Vernon|WA||US"),
        ("Chicago, Illinois, US", "Chicago, IL;Chicago (Illinois);Chicago, IL 60601;Chicago, IL, U.S.A.;Chicago||10"),
        ("Portland, Maine, US", "Portland|ME;Portland||4101|US;Portland||04101-1234;||41011234|US;Portland||04106|US"),
        ("London, Ontario, CA", "London|ON;London, Ontario, Canada;London|||CA"),
        ("London, England, GB", "London;London|||UK;London|||England;London|Greater London||GBR"),
        ("Perth, Western Australia, AU", "Perth|WA;Perth|Western Australia||AUS"),
        ("Wrocław, Dolnośląskie, PL", "WROCLAW|||Polska;Breslau|||Polen;Wrocław|East||PL"),
        ("Frankfurt am Main, Hessen, DE", "Frankfurt|||DE;Frankfurt am Main"),
        ("Hamm, Nordrhein-Westfalen, DE", "Hamm||98391|DE"),
        ("Milan, Lombardia, IT", "Milano|MI||IT;Mailand|||Italien"),
        ("San Juan, PR", "San Juan|PR||US;San Juan, Puerto Rico;||901|US"),
        ("Hong Kong, HK", "Hong Kong|||China"),
        ("Newport, Wales, GB", "Newport|||Wales"),
        ("Taichung, TW", "Taichung||437|TW"),
        ("Paris, Île-de-France, FR", "Paris|-||n/a"),
        ("Dry Creek, West Virginia, US", "Dry Creek|WV"),
        ("Andorra la Vella, Andorra la Vella, AD", "Andorra la Vella|||AND"),
        ("Dallas, Texas, US", "Dallas|||US"),
        ("Lancaster, Pennsylvania, US", "Lancaster|PA"),
    ],
)
def test_spellings_of_one_place_are_sure(label, spellings):
    for address in addresses(spellings):
        (match,) = locate([address])
        assert (match.place and match.place.label.replace("South ", ""), match.doubt) == (label, ""), address


@pytest.mark.parametrize("text", ["Springfield|||US", "Portland|||USA", "Birmingham", "Valencia", "|CA"])
def test_rivals_are_a_question(text):
    match = first(text)
    assert match.place is None
    assert len(match.candidates) > 1
    assert match.doubt.startswith("Several")


@pytest.mark.parametrize(
    ("text", "country"),
    [
        ("Birmingham;Leeds;Sheffield", "GB"),
        ("Worcester;Chicago;Houston", "US"),
        ("Valencia;Lyon;Hamburg;Torino", "ES"),
        ("Cologne;Hamburg;Stuttgart", "DE"),
        ("Shanghai;Hamburg;Stuttgart;Leipzig", "CN"),
        ("||10115;Chicago;Houston", "US"),
    ],
)
def test_the_other_addresses_settle_the_country(text, country):
    match = first(text)
    assert (match.place.country, match.doubt) == (country, "")


def test_a_famous_city_far_from_the_others_is_a_question_if_they_have_a_namesake():
    match = first("Paris;Dallas|TX;Houston|TX;Austin|TX")
    assert match.place is None
    assert [each.label for each in match.candidates[:2]] == ["Paris, Île-de-France, FR", "Paris, Texas, US"]


def test_an_alternate_name_neither_beats_a_real_one_nor_leads_to_another_continent():
    # Lincoln in Nebraska was once called Lancaster, and is larger than any town that is now.
    assert "Lincoln" not in [each.name for each in first("Lancaster|||US").candidates]
    assert first("Salisbury|||GB").place.name == "Salisbury"
    assert first("Salisbury;Leeds;Sheffield").place.country == "GB"
    match = first("Frobisher Bay;Lyon;Hamburg")
    assert (match.place, match.candidates[0].name) == (None, "Iqaluit")


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        ("Chicgao|IL", "Chicago", "spelt nearly so"),
        ("Stutgart|||DE", "Stuttgart", "spelt nearly so"),
        ("Paris Cedex 08|||FR", "Paris", "only Paris"),
        ("Chicago|TX||US", "Chicago", "is known in TX"),
        ("Chicago||10001|US", "Chicago", "The postcode 10001 is that of New York, New York, US, not of Chicago."),
        ("Xyzzy||10001|US", "New York", "no place called Xyzzy"),
        ("|TX|10001|US", "New York", "not in TX"),
        ("||10115", "New York", "No country is given"),
        ("Lyon|||EMEA", "Lyon", "The country EMEA is not known"),
        ("|Bavaria", "Bayern", "centre of population"),
        ("Bergen;Amsterdam;Rotterdam;Lyon;Hamburg;Madrid", "Bergen", "there is also Bergen"),
        ("Bistol|||US", "Bristol", "only another name"),
        ("Texas", "Texas", "centre of population"),
    ],
)
def test_doubtful_places_say_why(text, name, words):
    match = first(text)
    assert match.place.name == name
    assert words in match.doubt


def test_many_bare_zip_codes_vouch_for_each_other():
    codes = [Address(postcode=str(code)) for code in range(60601, 60613)]
    assert {(match.place.name, match.doubt) for match in locate(codes)} == {("Chicago", "")}


def test_a_country_lies_where_its_people_are():
    canada, fiji = (match.place for match in locate(addresses("|||Canada;|||FJI")))
    assert 43 < canada.latitude < 50
    assert abs(fiji.longitude) > 176


@pytest.mark.parametrize("text", ["Xyzzy|||DE", "||34123|DE", "||00000|US", "|North", "", "Springfield||10001|US"])
def test_nothing_is_made_up(text):
    match = first(text)
    assert match.place is None
    assert match.doubt


@settings(max_examples=40)
@given(
    st.lists(
        st.builds(Address, *[st.text(max_size=12) | st.sampled_from(["US", "CA", "a, IL", "0 1"])] * 4), max_size=3
    )
)
def test_any_text_gets_a_place_or_a_reason(given):
    matches = locate(given)
    assert len(matches) == len(given)
    assert all(match.place in match.candidates if match.place else match.doubt for match in matches)
