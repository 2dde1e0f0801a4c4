"""Every route, with every role and with none. The routes are found in the app, so a new one is walked too."""

import re

import pytest
from fastapi.routing import iter_route_contexts

from partrev.storage.team.accounts import ROLES
from partrev.team import steps
from partrev.team.app import create_app
from partrev.team.settings import Settings
from tests.team.served.conftest import on_sqlite
from tests.team.served.hub import client

SECRET = "skunkworks"  # in the name of a file, and so in nearly every page
CLIENT = "/api/team/"

# Any route that is not named here takes a reader, and must change nothing.
ANYONE = {
    *(
        ("GET", path)
        for path in ("/sign-in", "/forgot", "/password/{link}", "/package/{link}", "/package/{link}/download")
    ),
    *(("POST", path) for path in ("/sign-in", "/forgot", "/password/{link}")),
}
NEEDS = {
    **{
        ("POST", CLIENT + name): "designer"
        for name in ("lacking", "room", "adopt", "put", "take", "push", "tags", "lock", "unlock")
    },
    **{
        ("POST", f"{CLIENT}change/{name}"): "designer"
        for name in ("open", "edit", "comment", "submit", "cancel", "release")
    },
    **{("POST", f"{CLIENT}change/{name}"): "approver" for name in ("approve", "overrule", "reject")},
    **{("POST", f"{CLIENT}release/{name}"): "designer" for name in ("set", "submit")},
    **{("POST", f"{CLIENT}release/{name}"): "approver" for name in ("approve", "issue", "reject", "obsolete")},
    ("POST", "/change-order"): "designer",
    ("POST", "/inbox"): "approver",
    **dict.fromkeys([("GET", "/suppliers"), ("POST", "/suppliers"), ("POST", "/suppliers/withdraw")], "approver"),
    **dict.fromkeys([("GET", "/people"), ("POST", "/people"), ("POST", "/people/change")], "admin"),
}
OWN_ACCOUNT = {("POST", path) for path in ("/sign-out", "/account/end", "/account/token", "/account/password")}
HOLDERS = {"reader": "Reader", "designer": "Designer", "approver": "Checker", "admin": "Admin"}


def routes_of(app):
    found = set()
    for route in iter_route_contexts(app.routes):
        if route.methods:
            found |= {(method, route.path) for method in route.methods - {"HEAD"}}
        else:
            found |= routes_of(route.app.app)
    return found


@pytest.fixture
def routes(hub):
    found = routes_of(create_app(hub.root, hub.team, Settings(hub.url)))
    for kind, names in (("change", steps.ORDER_STEPS), ("release", steps.RELEASE_STEPS)):
        found.remove(("POST", f"{CLIENT}{kind}/{{step}}"))
        found |= {("POST", f"{CLIENT}{kind}/{name}") for name in names}
    assert found > ANYONE | NEEDS.keys() | OWN_ACCOUNT | {("GET", "/file"), ("GET", "/api/openapi.json")}
    return sorted(found)


def recorded(hub):
    """All that a request could change, but for sessions."""
    with hub.store() as store:
        history = store.history.refs(), store.ledger.ids(), store.objects.hashes(), len(store.history.revisions())
    team, everyone = hub.team, hub.team.accounts.all()
    return history, everyone, team.supplier_links.in_force(), [team.credentials.of(each, "token") for each in everyone]


def test_each_route_takes_its_role(hub, routes, designer):
    path = f"{SECRET}.pdf"
    part = designer.released({path: SECRET.encode()})
    number = designer.submitted({path: b"second"}, SECRET)
    supplier = hub.team.supplier_links.add(part, "A", "Foundry", "Checker", 3600, sources=True)
    invitation = hub.team.credentials.issue(hub.account("Reader"), "link", seconds=3600)
    former = hub.add("Former", "admin")
    strangers = {
        "nobody": (hub.browser(), ""),
        "expired": (
            hub.browser("Admin", seconds=-1),
            hub.team.credentials.issue(hub.account("Admin"), "token", "", -1),
        ),
        "turned off": (hub.browser("Former"), hub.tokens["Former"]),
        "supplier": (hub.browser(), supplier),
        "invited": (hub.browser(), invitation),
        "swapped": (hub.browser(), hub.browser("Admin").secret),
    }
    for name, secret in (("supplier", supplier), ("invited", invitation), ("swapped", hub.tokens["Admin"])):
        strangers[name][0].secret = secret
    hub.team.accounts.change(former, email="", role="admin", active=False)
    callers = strangers | {role: (hub.browser(name), hub.tokens[name]) for role, name in HOLDERS.items()}

    query = {"path": path, "id": number, "q": SECRET, "letter": "A", "new": "HEAD", "plain": 1}
    hub.api("Designer", "put", no=1)  # any bytes are an object
    before = recorded(hub)
    for caller, (browser, token) in callers.items():
        csrf, rank = browser.csrf, ROLES.index(caller) if caller in ROLES else -1
        for method, route in routes:
            if (method, route) in ANYONE or ((method, route) in OWN_ACCOUNT and rank >= 0):
                continue
            is_allowed = rank >= ROLES.index(NEEDS.get((method, route), "reader"))
            address, bearer = re.sub("{.*}", "0", route), {"authorization": f"Bearer {token}".strip()}
            # What is refused would have worked. What is allowed is sent too empty to change anything.
            if route.startswith(CLIENT):
                body = {"path": path} if "/release/" in route else {"number": number, "text": "Yes"}
                answers = [browser.http.post(address, json={"no": 1} if is_allowed else body, headers=bearer)]
                assert browser.http.post(address, json=body).status_code == 401  # a session counts for nothing here
            elif method == "POST":
                form = {"step": "comment", "text": "Yes", "name": "New", "role": "admin", "release": f"{part}@A"}
                form |= {"supplier": "Other", "days": 1}
                answers = [browser.http.post(address, params=query, data={"csrf": csrf} | ({} if is_allowed else form))]
            else:
                answers = [browser.http.get(address, params=query)]
                with client(hub.url) as script:
                    answers += [script.get(address, params=query, headers=bearer)] if token else []
            for answer in answers:
                seen = (caller, method, route, answer.status_code)
                is_sent_away = answer.headers.get("location", "").startswith("/sign-in")
                if is_allowed:
                    assert answer.status_code in (200, 202, 400, 404) and not is_sent_away, seen
                else:
                    assert answer.status_code == 403 if rank >= 0 else is_sent_away or answer.status_code == 401, seen
                if rank < 0:
                    assert SECRET not in answer.text and hub.root.name not in answer.text, seen
                assert str(hub.root) not in answer.text, seen
        assert recorded(hub) == before, caller
    assert (
        SECRET in callers["reader"][0].text("/") and callers["reader"][0].get("/file", path=path).content == b"second"
    )
    for step in ("approve", "reject"):
        assert callers["designer"][0].answer(number, step).status_code == 403


@on_sqlite
def test_no_form_is_taken_from_another_site_or_with_a_token(hub, routes):
    admin, other = hub.browser("Admin"), hub.browser("Admin")
    form, before = {"name": "Planted", "role": "admin", "label": "planted"}, recorded(hub)
    for route in (route for method, route in routes if method == "POST" and not route.startswith(CLIENT)):
        assert admin.http.post(route, data=form).status_code == 403, route
        assert admin.http.post(route, data=form | {"csrf": other.csrf}).status_code == 403, route
        foreign = {"sec-fetch-site": "same-site", "sec-fetch-dest": "document"}
        assert admin.http.post(route, data=form | {"csrf": admin.csrf}, headers=foreign).status_code == 403, route
    assert (
        admin.http.get("/file", headers={"sec-fetch-site": "cross-site", "sec-fetch-dest": "script"}).status_code == 403
    )
    assert (
        admin.http.get("/", headers={"sec-fetch-site": "cross-site", "sec-fetch-dest": "document"}).status_code == 200
    )
    script = hub.browser()
    script.http.headers["authorization"] = f"Bearer {hub.tokens['Admin']}"
    assert script.post("/account/token").status_code == script.post("/people", **form).status_code == 401
    assert admin.post("/history").status_code == 405
    assert recorded(hub) == before


@on_sqlite
def test_no_address_reads_the_servers_own_files(hub, routes):
    reader = hub.browser("Reader")
    (hub.root / "beside.part.toml").write_text(f'[[feature]]\nname = "{SECRET}"\nkind = "box"\nsize = [1, 1, 1]\n')
    for route in (route for method, route in routes if method == "GET" and "{" not in route):
        for path in ("", "beside.part.toml", ".partrev/team.sqlite", "../gearbox.log"):
            answer = reader.get(route, path=path, rev="", old="", new="", q="beside")
            assert f'"{SECRET}"' not in answer.text and "SQLite format" not in answer.text, (route, path)
            assert answer.status_code != 200 or path or "beside.part" not in answer.text, route
            assert str(hub.root) not in answer.text and answer.status_code < 500, (route, path)
    (hub.root / "beside.part.toml").unlink()
