"""Each promise of the page's safety, against a server that these tests start on this computer."""

import json
import mimetypes
import re
import shutil
import signal
import socket
import sys
import tempfile
from pathlib import Path

import pytest

import groundfit
from groundfit.serve.uploads import waiting_folder
from one_plate import HEAD, lines
from served import Client, served

PLAIN = HEAD + lines()
CONFIG = 'fit = ["subgrade"]\n'
ADDRESSES = [
    ("GET", "/"),
    ("GET", "/static/page.js"),
    ("GET", "/results/report/index.html"),
    ("GET", "/no-such-page"),
    ("POST", "/uploads?name=a.csv"),
    ("POST", "/view"),
    ("POST", "/save"),
    ("POST", "/run"),
    ("POST", "/issue"),
    ("GET", "/campaigns"),
    ("GET", "/archive/site/issue-001/index.html"),
]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("safety")) as server:
        yield server


def inputs(server):
    paths = (path for path in server.root.parent.rglob("*") if path.is_file())
    return {
        path: path.read_bytes()
        for path in paths
        if not {server.waiting, server.root / "processed"} & set(path.parents)
    }


@on_linux
def test_it_listens_on_the_loopback_address_only(server):
    tables = (path for path in Path("/proc/net").glob("tcp*"))
    rows = (row.split() for path in tables for row in path.read_text("ascii").splitlines())
    listening = [r[1] for r in rows if r[3] == "0A" and r[1].endswith(f":{server.port:04X}")]
    assert listening == [f"0100007F:{server.port:04X}"]


@pytest.mark.parametrize(("method", "path"), ADDRESSES)
def test_every_request_needs_the_key_or_its_cookie(server, method, path):
    name = server.cookie.partition("=")[0]
    joined = f"{path}{'&' if '?' in path else '?'}key="
    assert server.ask(method, path, cookie=False).status == 403
    assert server.ask(method, path, cookie=False, Cookie=f"{name}=wrong").status == 403
    for key in ("", "%C3%A9", server.key[:-1]):
        refused = server.ask(method, joined + key, cookie=False)
        assert refused.status == 403 and "Set-Cookie" not in refused.headers
    assert server.ask(method, joined + server.key, cookie=False).status != 403
    assert server.ask(method, path).status != 403


def test_the_cookie_is_kept_from_scripts_and_other_sites(server):
    assert "HttpOnly" in server.cookie and "SameSite=Strict" in server.cookie
    assert server.ask("GET", "/", Sec_Fetch_Site="same-site").status == 403


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "lab.example:{port}"},
        {"Host": "127.0.0.1.example:{port}"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://lab.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_key(server, header):
    foreign = {name: value.format(port=server.port) for name, value in header.items()}
    for method, path in (("GET", "/?"), ("POST", "/uploads?name=a.csv&")):
        assert server.ask(method, f"{path}key={server.key}", **foreign).status == 403
    own = f"localhost:{server.port}"
    assert server.ask("GET", "/", Host=own, Origin=f"http://{own}").status == 200


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(server):
    assert server.upload("huge.csv", None, Content_Length=str(2_000_000_001)).status == 413


def test_an_upload_obeys_its_campaigns_limit(server):
    config = server.root / "configs/small.toml"
    config.write_text(CONFIG + '[settings]\nmax_file_size = "1 kB"\n', encoding="utf-8")
    before, large = inputs(server), PLAIN + "\n" * 1000
    assert "max_file_size" in server.upload("a.csv", large, "small").json["message"]
    # A file that was dropped before its campaign was chosen meets the limit later.
    for name in ("a.csv", "photo.jpg"):
        assert "max_file_size" in server.drop("small", {name: large}).save().json["message"]
    assert inputs(server) == before


@on_linux
def test_an_upload_is_streamed_to_disk(server):
    def peak():
        status = Path(f"/proc/{server.process.pid}/status").read_text("ascii")
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1])

    before, pieces = peak(), (bytes(1_000_000) for _ in range(120))
    ticket = server.upload("log.bin", pieces, Content_Length="120000000").json["ticket"]
    (stored,) = server.waiting.glob(f"*/{ticket}/*")
    assert stored.stat().st_size == 120_000_000
    assert peak() - before < 30_000_000
    stored.unlink()


@pytest.mark.parametrize(
    "name",
    ["../a.csv", "..\\a.csv", "b/a.csv", "C:a.csv", "..", "", "a\0.csv", "NUL.csv", "a" * 300],
)
def test_no_name_leads_out_of_the_campaigns_folder(server, name):
    before = inputs(server)
    assert "name" in server.upload(name, PLAIN).json["message"]
    visit = server.drop(name, {"a.csv": PLAIN})
    assert (visit.opened.status, visit.save().status) == (422, 422)
    visit.state |= {"campaign": "site", "tickets": [name]}
    assert visit.save().status == 422
    assert inputs(server) == before


def test_only_the_report_and_the_exports_are_served(server):
    assert server.drop("shown", {"a.csv": PLAIN}).save().status == 200
    assert server.ask("GET", "/results/exports/shown/parameters.json").status == 200
    for path in ("report/../../configs/shown.toml", "report/..%2Fledger.json", "ledger.json"):
        assert server.ask("GET", f"/results/{path}").status == 404


def test_a_different_file_is_never_overwritten(server):
    assert server.drop("kept", {"a.csv": PLAIN}).save().status == 200
    before, other = inputs(server), PLAIN.replace("4.69", "4.70")
    for name in ("a.csv", "A.CSV"):
        refused = server.drop("Kept", {name: other}).save()
        assert "raw_data/kept/a.csv exists, and is a different file" in refused.json["message"]
    assert (
        "two files" in server.drop("kept", {"b.csv": PLAIN, "B.csv": other}).save().json["message"]
    )
    assert inputs(server) == before
    assert "is there already" in server.drop("kept", {"a.csv": PLAIN}).save().json["parts"]["saved"]


def test_cell_texts_and_names_stay_text(server):
    markup = "<img src=x onerror=alert(1)>'{{7*7}}"
    text = f"Site: {markup}\ntest,{markup},{HEAD}" + lines("<b>x</b>,<script>,{p},{s}")
    visit = server.drop("it's & more", {"a'&amp;.csv": text})
    visit.do("exclude", line=4, value='"]\n[evil]\n' + markup)
    html = visit.html + visit.save().json["parts"]["saved"]
    assert "&lt;img src=x onerror=alert(1)&gt;&#39;{{7*7}}" in html
    assert not re.search("<img|<script|<b>x|a'&amp;", html)
    stored = groundfit.load_parameters(
        server.root / "processed/exports/it's & more/parameters.json"
    )
    assert stored.fits[0].settings["exclude"].value[0]["reason"] == f'"] [evil] {markup}'
    assert "default-src 'self'" in server.ask("GET", "/").headers["Content-Security-Policy"]


@pytest.mark.parametrize("at_first", ["", CONFIG])
def test_a_config_that_was_edited_elsewhere_is_not_overwritten(server, at_first):
    campaign = f"edited-{len(at_first)}"
    config = server.root / "configs" / f"{campaign}.toml"
    if at_first:
        config.write_text(at_first, encoding="utf-8")
    visit = server.drop(campaign, {"a.csv": PLAIN})
    visit.do("setting", name="plate_diameter", value="300 mm")
    config.write_text(CONFIG + "# from an editor\n", encoding="utf-8")
    before = inputs(server)
    assert "changed elsewhere" in visit.save().json["message"]
    assert inputs(server) == before


def test_a_long_log_shows_its_head_and_a_thinned_curve(server):
    (server.root / "configs/log.toml").write_text('fit = "repeated-load"\n', encoding="utf-8")
    rows = (f"{n},{4 * n / (n + 300):.5f}\n" for n in range(1, 30_001))
    visit = server.drop(
        "log", {"log.csv": "Stress: 100 kPa\ncycle,settlement (mm)\n" + "".join(rows)}
    )
    assert "Only the head" in visit.html and 'id="cell-A100"' in visit.html
    assert 20 < visit.html.count('class="target"') <= 400
    assert len(visit.html) < 400_000


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "empty"),
        (b"PK\x03\x04" + bytes(200), "workbook"),
        (bytes(range(256)) * 4, "bad.csv"),
        (PLAIN.replace("1.25", "1.2.5").encode(), "is not a number"),
    ],
)
def test_a_bad_file_is_a_message_and_the_server_goes_on(server, content, said):
    before, visit = inputs(server), server.drop("bad", {"bad.csv": content})
    assert said in re.search(r'(?s)class="problem">.*?</p>', visit.html)[0]
    assert "data-is-fitted" not in visit.html and "a fault in groundfit" not in visit.html
    assert "Nothing was saved" in visit.save().json["message"]
    assert inputs(server) == before
    assert "data-is-fitted" in server.drop("bad", {"good.csv": PLAIN}).html


@pytest.mark.parametrize("body", ["", "[", "{}", json.dumps({"campaign": "a", "tickets": []})])
def test_a_faulty_request_is_a_message_too(server, body):
    for path in ("/view", "/save"):
        answer = server.ask("POST", path, body)
        assert answer.status in (400, 422) and "fault in" not in answer.json["message"]


def test_a_port_in_use_is_explained(call, server):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = call("serve", server.root, "--port", taken.getsockname()[1], "--no-browser")
    assert (done.status, "--port" in done.err) == (1, True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
def test_unsaved_uploads_go_when_the_terminal_is_closed(tmp_path):
    with served(tmp_path) as server:
        server.upload("a.csv", PLAIN)
        assert list(server.waiting.glob("*/*/a.csv"))
        server.process.send_signal(signal.SIGHUP)
        server.process.wait()
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == []


def test_the_uploads_of_a_server_that_was_killed_go_at_the_next_start(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with waiting_folder() as running:
        killed = shutil.copytree(running, f"{running}-killed", ignore=lambda *_: ["lock"])
        Path(killed, "lock").touch()
        with waiting_folder():
            assert running.exists() and not Path(killed).exists()


def test_scripts_and_styles_have_their_types_whatever_the_system_says(tmp_path, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    lab = Client(tmp_path)
    for name, kind in (("page.js", "text/javascript"), ("page.css", "text/css")):
        assert lab.ask("GET", f"/static/{name}").headers["Content-Type"].startswith(kind)
