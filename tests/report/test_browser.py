"""The page in headless Chromium."""

import shutil

import pytest

playwright = pytest.importorskip("playwright.sync_api")


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if program is None:
        pytest.skip("no chromium is on PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def page(browser, written):
    """The open report. A console error, a dialog or a request fails the test."""
    page, trouble, address = browser.new_page(), [], (written / "report.html").as_uri()
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert trouble == []
    assert [url for url in requests if not url.startswith("data:")] == [address]


def test_the_page_fits_and_shows_every_figure(page):
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    for width, media in ((320, "screen"), (720, "screen"), (1200, "screen"), (673, "print")):
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(media=media)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        shown = page.evaluate("[...document.images].map(i => i.naturalWidth > 0 && i.width > 200)")
        assert set(shown) == {True}


def test_the_first_screen_is_the_advice_and_one_figure_and_the_tables_are_folded(page):
    page.set_viewport_size({"width": 1280, "height": 720})
    lines = page.locator("#summary p").all_inner_texts()
    assert len(lines) <= 6
    openings = [line.partition(":")[0] for line in lines[:3]]
    assert openings == ["What to do", "What it averts", "What it costs"]
    assert page.locator("#summary figure").count() == 1
    box = page.locator("#summary").bounding_box()
    assert box["y"] + box["height"] < 720
    assert page.locator("table").count() > page.locator("table:visible").count() == 0


def test_the_slider_moves_the_outbreak(page):
    slider, infected = page.locator("#film input"), page.locator("#film circle:not(.s0)")
    slider.fill("0")
    assert infected.count() == 1
    assert page.inner_text("#film output").startswith("Day 0: 1 infected now")
    slider.fill(slider.get_attribute("max"))
    assert infected.count() - 1 == page.locator("#film path:not(.later)").count() > 3
    page.click("#film button")
    page.wait_for_selector("#film output:not(:text('Day 0:'))")


def test_labels_stay_text(page):
    assert page.locator("h1").inner_text() == "An outbreak on <b>it's $x.graphml"
    text = page.text_content("main")
    for label in ("<script>alert(1)</script>", '"><img src=x>', "{{ 7*7 }}"):
        assert label in text
    assert page.locator("main script, h1 b").count() == 0
    assert not {"nan", "nan%", "inf"} & set(text.lower().replace("(", " ").split())


def test_a_figures_data_downloads(page, written):
    assert page.locator("figure a[download]").count() == page.locator("figure").count()
    with page.expect_download() as download:
        page.click("#measures-plans a")
    assert download.value.suggested_filename == "measures-plans.csv"
    assert download.value.path().read_bytes() == (written / "kept/measures-plans.csv").read_bytes()


def test_alternative_texts_give_findings_with_numbers(page):
    for picture in page.locator("img, svg[role=img]").all():
        text = picture.get_attribute("alt") or picture.get_attribute("aria-label")
        assert any(map(str.isdigit, text.partition(". ")[2])), text


def test_printing_keeps_the_folded_tables(page):
    shown = "[...document.querySelectorAll('table')].map(table => table.checkVisibility())"
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert set(page.evaluate(shown)) == {True}
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert set(page.evaluate(shown)) == {False}
