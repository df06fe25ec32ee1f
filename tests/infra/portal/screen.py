"""The dashboard in Chromium, as its tests drive it."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

AXE = Path(__file__).parents[3] / "node_modules" / "axe-core" / "axe.min.js"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
}"""
VIOLATIONS = """async () => (await axe.run({ resultTypes: ["violations"] })).violations
  .map((each) => `${each.id}: ${each.nodes[0].html.slice(0, 200)}`)"""
DESK, PHONE = {"width": 1366, "height": 900}, {"width": 390, "height": 844}

expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=next(found, None), args=QUIET)


@pytest.fixture
def visit(site, browser):
    """Opens a page as a holder, or with a token, far from the market's time zone.

    No test may see an error, or a request to another host.
    """
    contexts, trouble = {}, []

    def as_holder(who, tab, language="en-GB"):
        if language not in contexts:
            context = browser.new_context(locale=language, timezone_id="Asia/Tokyo", viewport=DESK)
            context.on("request", lambda r: site.url in r.url or trouble.append(r.url))
            context.on("weberror", lambda event: trouble.append(event.error))
            context.on("console", lambda m: is_trouble(m) and trouble.append(m.text))
            contexts[language] = context
        page = contexts[language].new_page()
        token = who if "." in who or not who else site.credentials(who)["token"]
        page.goto(f"{site.url}/#token={token}" if token else site.url)
        go(page, tab)
        return page

    yield as_holder
    for context in contexts.values():
        context.close()
    assert trouble == []


def is_trouble(message):
    return message.type == "error" and "Failed to load resource" not in message.text


def go(page, tab):
    page.get_by_role("link", name=tab, exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(tab)
    expect(page.locator("[aria-busy=true]")).to_have_count(0)


def card(page, name):
    return page.get_by_role("region", name=name, exact=True)


def row(place, text):
    return place.get_by_role("row").filter(has_text=text)


def click(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def dialog(page):
    return page.locator("dialog").last


def fill(place, **values):
    """By the start of each label. A list of choices takes the value of one."""
    for label, value in values.items():
        name = label.replace("_", " ").capitalize()
        control = place.locator(f".field:has(> label:text-matches('^{name}')) > [id]").first
        is_choice = control.evaluate("each => each.tagName") == "SELECT"
        control.select_option(value) if is_choice else control.fill(value)


def confirm(page, outcome="Accepted"):
    click(dialog(page), "Confirm")
    expect(dialog(page).get_by_role("status")).to_contain_text(outcome)
    text = dialog(page).inner_text()
    click(dialog(page), "Done")
    expect(page.locator("dialog")).to_have_count(0)
    return text


def send_form(page, outcome="Accepted", **values):
    fill(dialog(page), **values)
    click(dialog(page), "Review")
    return confirm(page, outcome)


def inspect(page, name, *, axe=True):
    """It fits a phone and passes axe-core. With SCREENSHOTS, that folder gets its pictures."""
    assert page.locator(".failed").all_text_contents() == []
    folder, language = os.environ.get("SCREENSHOTS"), page.get_attribute("html", "lang")
    # Each change of size redraws every chart, so a page that is on a phone stays there.
    stays = page.viewport_size == PHONE and not folder
    for size in [PHONE] if stays else [PHONE, DESK]:
        page.set_viewport_size(size)
        page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")
        if folder:
            page.wait_for_timeout(400)  # The charts follow a new size a moment later.
            path = Path(folder, f"{name}-{language}-{size['width']}.png")
            page.screenshot(path=path, full_page=not page.locator("dialog").count())
    if axe:
        if not page.evaluate("() => 'axe' in window"):
            page.evaluate(AXE.read_text())
        assert page.evaluate(VIOLATIONS) == [], name
