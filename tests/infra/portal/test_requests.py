"""Answers, limits, queries and streams."""

import gzip
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest

from infra.portal.feed import Feed
from infra.portal.limits import BURST, MAX_BODY_BYTES
from infra.portal.mirror import Mirror
from schemas.messages.intraday import Order
from streams.catalogue import outbox
from tests.infra.portal.site import NEXT, OPEN, TRADED
from tests.infra.portal.web import take

PLACE = "/api/submissions/place-order"


def trade(site, interval, price_cents):
    site.web("ORCHARD").accept("place-order", **site.order("sell", interval, price_cents, length=2))
    site.web("LINDEN").accept("place-order", **site.order("buy", interval, price_cents, length=2))


def test_accepted_means_committed_and_a_key_is_acted_on_once(site):
    web, order = site.join("REPEATER"), site.order("buy", 5, 100)
    with ThreadPoolExecutor() as pool:
        replies = list(pool.map(lambda _: web.post("place-order", "k1", **order), range(4)))
    other = web.post("place-order", "k1", **site.order("buy", 6, 100))

    assert {(reply.status, reply.content) for reply in replies} == {(200, replies[0].content)}
    assert (other.status, b'"id-reused"' in other.content) == (422, True)
    with site.market.client() as client:
        assert [each.order_id for each in client.read(outbox("REPEATER"), Order)] == [
            order["order_id"]
        ]


def test_a_rejection_gives_the_code_the_field_and_the_article(site):
    reply = site.web("EMBER").post("place-order", **site.order("buy", 25, 100))
    assert (reply.status, reply.json["code"], reply.json["field"]) == (
        422,
        "no-such-interval",
        "interval",
    )
    assert reply.json["article"] == "ANRE 283/2020, point 182"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"price_cents": 12.5}, "price_cents, value 12.5"),
        ({"price_cents": "12"}, "price_cents, value '12'"),
        ({"power_kw": True}, "power_kw, value True"),
        ({"day": "03.10.2025"}, "day, value '03.10.2025'"),
        ({"interval": 10**30}, "64 bits"),
        ({"prise": 1}, "prise"),
    ],
)
def test_a_malformed_field_is_named(site, change, words):
    reply = site.web("EMBER").post("place-order", **site.order("buy", 5, 100) | change)
    assert (reply.status, words in reply.json["reason"]) == (400, True), reply.content


def test_a_body_past_the_limit_is_refused_before_it_is_sent(site):
    reply = site.web("EMBER").call("POST", PLACE, b"", {"Content-Length": str(MAX_BODY_BYTES + 1)})
    assert (reply.status, reply.json["code"]) == (413, "too-large")


def test_what_unpacks_nests_or_encodes_past_a_limit_is_refused(site):
    web = site.web("EMBER")
    packed = gzip.compress(b" " * (MAX_BODY_BYTES + 1))
    assert web.call("POST", PLACE, packed, {"Content-Encoding": "gzip"}).status == 413
    assert "recursion limit" in web.call("POST", PLACE, "[" * 100_000).json["reason"]
    assert web.call("POST", "/api/files/schedule-document", b"x" * 4_000_000).status == 413
    assert web.post("place-order", "k" * 81, **site.order("buy", 5, 100)).status == 400
    assert web.call("GET", "/api/outbox", limit=10_001).status == 400


def test_a_flood_is_cut_off_and_harms_nobody_else(site):
    web = site.join("FLOODER")
    request = f"GET /api/health HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {web.token}\r\n\r\n"
    place, received = urlsplit(site.url), b""
    with socket.create_connection((place.hostname, place.port), 60) as line:
        while b" 429 " not in received:
            assert received.count(b"HTTP/1.1") < 10 * BURST
            wanted = received.count(b"HTTP/1.1") + 25
            line.sendall(request.encode() * 25)
            while received.count(b"HTTP/1.1") < wanted:
                received += line.recv(1 << 20)
    assert received.count(b" 403 ") >= BURST
    assert site.web("EMBER").get("/api/me")["name"] == "Ember Gas Power"


def test_pages_follow_on_without_a_gap_or_a_repeat(site):
    whole = site.operator.get("/api/topics/trades", day=TRADED, side="sell", limit=10_000)["items"]
    paged, page = [], {"more": True, "next": 0}
    while page["more"]:
        query = {"day": TRADED, "side": "sell", "limit": 50, "from": page["next"]}
        page = site.operator.get("/api/topics/trades", **query)
        paged += page["items"]
    assert paged == whole
    assert len(whole) > 50
    assert {(i["message"]["day"], i["message"]["side"]) for i in whole} == {(str(TRADED), "sell")}


def test_a_users_text_stays_text_in_a_query(site):
    web, name = site.web("VINEYARD"), "x' or '1'='1"
    web.accept("place-order", **site.order("buy", 5, 100, order_id=name))
    assert [o["order_id"] for o in web.messages("/api/outbox", type="Order", order_id=name)] == [
        name
    ]
    assert web.call("GET", "/api/outbox", **{"x') or ('1": "1"}).status == 400


def test_the_book_is_the_sum_of_the_open_orders(site):
    web = site.web("VINEYARD")
    orders = [
        site.order("buy", 7, price, kw, length=3)
        for price, kw in [(5, 1000), (9, 300), (5, 2000), (7, 1)]
    ]
    for order in orders:
        web.accept("place-order", **order)
    with site.public.stream("intraday.depth.changes") as events:
        web.accept("cancel-order", order_id=orders[-1]["order_id"])
        next(event for event in events if event["data"]["levels"][0]["power_kw"] == 0)
    [book] = [each for each in site.public.get(f"/api/days/{OPEN}/depth") if each["length"] == 3]
    assert [(each["price_cents"], each["power_kw"]) for each in book["levels"]] == [
        (9, 300),
        (5, 3000),
    ]


def test_the_merit_order_splits_each_unit_at_its_schedule(site):
    ranked = site.web("HIGHLINE").get(f"/api/days/{TRADED}/merit-order/12")
    [schedule] = site.operator.messages("/api/topics/scheduling.units", day=TRADED, unit="EMBER-1")
    up, down = (sum(p["power_kw"] for p in ranked[way] if p["unit"] == "EMBER-1") for way in ranked)
    assert (down, up + down) == (schedule["power_kw"][11], 240_000)
    assert (prices := [pair["price_cents"] for pair in ranked["up"]]) == sorted(prices)


def test_the_timetable_is_that_of_the_rules(site):
    gates = site.public.get(f"/api/days/{NEXT}")["gates_ms"]
    hours = {name: (ms - gates["delivery_starts"]) / 3_600_000 for name, ms in gates.items()}
    assert (hours["balancing_gate"], hours["intraday_opens"], hours["first_intraday_gate"]) == (
        -7,
        -5,
        -1.5,
    )


def test_a_stream_resumes_where_it_broke_off_even_across_a_restart(site):
    topics = "clock,intraday.prices"
    with site.public.stream(topics) as events:
        trade(site, 9, 101)
        [first] = take(events, 1)
    trade(site, 9, 102)
    site.market.supervisor.processes["portal"].kill()
    site.market.supervisor.start(["portal"])
    trade(site, 9, 103)
    with site.public.stream(topics, first["id"]) as events:
        assert [e["data"]["price_cents"] for e in (first, *take(events, 2))] == [101, 102, 103]


def test_a_reader_that_reads_nothing_holds_nobody_up(site):
    place = urlsplit(site.url)
    request = "GET /api/stream?topics=publication.figures,intraday.prices HTTP/1.0\r\n\r\n"
    figures = [{"start_ms": 2 * 10**12, "end_ms": 3 * 10**12, "energy_wh": 10**15}] * 40_000
    with socket.socket() as stalled, site.public.stream("intraday.prices") as events:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect((place.hostname, place.port))
        stalled.sendall(request.encode())
        assert stalled.recv(12) == b"HTTP/1.0 200"
        for sent in (figures, figures, []):  # 10 MB of events: more than any buffer between us.
            site.operator.accept("disclose-figures", reference="r", subject="losses", figures=sent)
        for price_cents in (111, 112, 113):
            trade(site, 9, price_cents)
        assert [event["data"]["price_cents"] for event in take(events, 3)] == [111, 112, 113]


def test_revoking_ends_an_open_stream(site):
    with site.join("LISTENER").stream("outbox") as events:
        site.operator.accept("set-access", holder="LISTENER", revoked=True)
        site.operator.accept("place-order", **site.order("buy", 5, 100, participant="LISTENER"))
        assert [event for event in events if event["event"] == "Order"] == []


def test_the_registry_knows_only_the_markets_schemas(site):
    ours = site.public.get("/registry/subjects/wattbus.Tick/versions/1")
    for schema, outcome in [(ours["schema"], 200), ('"string"', 404), ("{", 422)]:
        body = json.dumps({"schema": schema})
        assert (
            site.public.call("POST", "/registry/subjects/t-value/versions", body).status == outcome
        )
    assert site.public.get(f"/registry/schemas/ids/{ours['id']}")["schema"] == ours["schema"]


def test_large_messages_make_pages_shorter_and_none_is_lost_either_way(site):
    """Each version of the offer is some 400 kB as JSON."""
    web = site.join("BULKY")
    steps = [
        {"order_id": f"{n:0100}", "interval": n % 24 + 1, "price_cents": 900_000, "power_kw": 1}
        for n in range(2400)
    ]
    for _ in range(25):
        web.accept("day-ahead-offer", day=str(NEXT), side="sell", steps=steps)
    web.accept("cancel-day-ahead-offer", day=str(NEXT), side="sell")

    def versions(onward, **query):
        pages = [web.get("/api/outbox", type="StandingOffer", **query)]
        while pages[-1]["more"]:
            pages.append(web.get("/api/outbox", type="StandingOffer", **query, **onward(pages[-1])))
        assert [len(json.dumps(page)) < 9_500_000 for page in pages] == [True, True]
        return [item["message"]["version"] for page in pages for item in page["items"]]

    assert versions(lambda page: {"from": page["next"]}) == list(range(1, 27))
    newest = versions(lambda page: {"before": page["items"][-1]["offset"]}, order="newest")
    assert newest == list(range(26, 0, -1))
    assert web.call("GET", "/api/outbox", format="csv").status == 413
    assert len(Feed(mirror_of(site)).since(outbox("BULKY"), 0)) < 10


def mirror_of(site):
    return Mirror(next((site.market.settings.data / "portal").glob("*.sqlite")))
