"""The reference, for tools and in a browser."""

from playwright.sync_api import expect

from schemas.avro import published


def test_one_description_reaches_avro_openapi_and_asyncapi(site):
    schemas = site.public.get("/openapi.json")["components"]["schemas"]
    messages = site.public.get("/asyncapi.json")["components"]["messages"]
    for name, message in messages.items():
        docs = {field["name"]: field["doc"] for field in message["payload"]["schema"]["fields"]}
        assert docs == {field["name"]: field["doc"] for field in published()[name][-1]["fields"]}
        assert docs == {k: e["description"] for k, e in schemas[name]["properties"].items()}
    assert schemas["PlaceOrder"]["properties"]["power_kw"]["examples"] == [2500]


def test_a_reader_gets_from_a_route_to_its_fields(site, browser):
    page, asked = browser.new_page(), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(f"{site.url}/docs")
    route = page.locator("main details", has_text="POST /api/submissions/place-order")
    route.locator("summary").click()
    route.get_by_role("link", name="PlaceOrder").click()
    row = page.locator("#PlaceOrder tr", has_text="order_id")
    expect(row).to_be_in_viewport()
    expect(row).to_contain_text('Example: "order-17".')
    links = page.eval_on_selector_all("a[href^='#']", "all => all.map(a => a.hash.slice(1))")
    targets = page.eval_on_selector_all("[id]", "all => all.map(each => each.id)")
    assert set(links) - set(targets) == set()
    assert [url for url in asked if not url.startswith(site.url)] == []
