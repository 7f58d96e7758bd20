"""A page that is served to the tests, and a made-up form that cannot be read without pointing."""

import http.client
import json
import os
import re
import subprocess
import sys
import tomllib
from contextlib import contextmanager
from html import unescape
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

from groundfit import load_parameters
from groundfit.serve.app import create_app
from groundfit.serve.uploads import Uploads

LOADS = (0, 2, 4, 6, 8, 10, 12, 14)
AREA = 0.25 * 3.141592653589793 * 0.3**2


def form(stiffness=100_000.0, loads=LOADS):
    """No word of it names a role, a unit or the plate. The ground is a hyperbola with 700 kPa."""
    rows = [
        f"{number},{load},{1000 * load / AREA / stiffness / (1 - load / AREA / 700):.3f},"
        for number, load in enumerate(loads, start=1)
    ]
    head = ["Made-up form 7B,,,", "Rig,300,,", ",,,", "No.,Jack,Rod,Seen", "a,b,c,d"]
    return "\n".join([*head, *rows, ""])


def oil_form(stiffness):
    """Another form, with a straight line [kN/m³] and a reading where the first has its plate."""
    return "Oil,Level\n" + "".join(f"{p},{100 * p / stiffness}\n" for p in range(30, 240, 30))


def plate(stiffness=100_000.0, head=""):
    """The same ground under a plate of 300 mm, on a form that needs no pointing, and no size."""
    rows = (line.split(",")[1:3] for line in form(stiffness).splitlines()[5:])
    return f"{head}load (kN),settlement (mm)\n" + "".join(f"{q},{s}\n" for q, s in rows)


def secant_modulus(stiffness=100_000.0):
    """Of that hyperbola at 1.25 mm, in closed form [kN/m³]."""
    return 1 / (1 / stiffness + 0.00125 / 700)


class Answer(NamedTuple):
    status: int
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body.splitlines()[-1])


class Client:
    """The requests that the page makes, to an application in this process."""

    def __init__(self, folder):
        self.root, self.waiting = folder / "lab", folder / "tmp"
        for path in (self.root / "raw_data", self.root / "configs", self.waiting):
            path.mkdir(parents=True, exist_ok=True)
        self._client = create_app(self.root, Uploads(self.waiting, 10**8), "key").test_client()
        self.ask("GET", "/?key=key")

    def ask(self, method, path, body=None, **headers):
        own = {"base_url": "http://127.0.0.1:8000", "headers": headers}
        with self._client.open(path, method=method, data=body, **own) as response:
            return Answer(response.status_code, dict(response.headers), response.data)

    def upload(self, name, content, campaign="", **headers):
        query = urlencode({"name": name, "campaign": campaign})
        body = content.encode("utf-8") if isinstance(content, str) else content
        return self.ask("POST", f"/uploads?{query}", body, **headers)

    def drop(self, campaign, files):
        visit = Visit(self, {"campaign": campaign, "tickets": []})
        visit.opened = visit.drop(files)
        return visit

    def open(self, campaign, test=""):
        visit = Visit(self, {"campaign": campaign, "tickets": [], "shown": "", "test": test})
        visit.opened = visit.view()
        return visit

    def config(self, campaign):
        return (self.root / "configs" / f"{campaign}.toml").read_bytes().decode("utf-8")

    def parameters(self, campaign):
        return load_parameters(self.root / "processed/exports" / campaign / "parameters.json")

    def values(self, campaign, name):
        return {fit.test: fit.values.get(name) for fit in self.parameters(campaign).fits}


class Served(Client):
    """The same, to `groundfit serve` in a process of its own."""

    def __init__(self, root, address, waiting):
        self.root, self.address, self.waiting = root, address, waiting
        self.port, self.key = urlsplit(address).port, address.rpartition("key=")[2]
        self.cookie = self.ask("GET", f"/?key={self.key}", cookie=False).headers["Set-Cookie"]

    def ask(self, method, path, body=None, cookie=True, **headers):
        if cookie:
            headers["Cookie"] = self.cookie.partition(";")[0]
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            names = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request(method, path, body, names)
            response = connection.getresponse()
            return Answer(response.status, dict(response.headers), response.read())
        finally:
            connection.close()


class Visit:
    """Keeps the draft between requests, as the browser does."""

    def __init__(self, served, state):
        self.served, self.state, self.parts = served, state, {}

    @property
    def html(self):
        return "".join(self.parts.values())

    @property
    def config(self):
        return tomllib.loads(self.state["config"])

    def text(self, part):
        return " ".join(unescape(re.sub("<[^>]*>", " ", self.parts[part])).split())

    def view(self, action=None, **changes):
        answer = self.served.ask(
            "POST", "/view", json.dumps(self.state | changes | {"action": action})
        )
        if answer.status == 200:
            self.state = self.state | changes | answer.json["state"]
            self.parts = answer.json["parts"]
        return answer

    def do(self, action, **fields):
        return self.view({"do": action, **fields})

    def must(self, action, **fields):
        answer = self.do(action, **fields)
        assert answer.status == 200, answer.json
        return self

    def set(self, name, value, **fields):
        return self.must("setting", name=name, value=value, **fields)

    def show(self, test):
        assert self.view(shown="", sheet="", test=test).json["state"]["test"] == test
        return self

    def drop(self, files):
        tickets = [self.served.upload(*file).json["ticket"] for file in files.items()]
        self.state["tickets"] = [*self.state["tickets"], *tickets]
        return self.do("open")

    def point_at_form(self):
        self.must("header", line=4)
        self.must("column", column=1, name="load", value="kN")
        self.must("column", column=2, name="settlement", value="mm")
        return self.must("fact", line=2, column=1, name="plate_diameter", value="mm")

    def save(self):
        answer = self.served.ask("POST", "/save", json.dumps(self.state))
        if answer.status == 200:
            self.state = self.state | answer.json["state"]
        return answer

    def saved(self):
        answer = self.save()
        assert answer.status == 200, answer.json
        return self


@contextmanager
def served(folder):
    """Serves the empty project `folder / "lab"`, with `folder / "tmp"` for temporary files."""
    root, waiting = folder / "lab", folder / "tmp"
    for path in (root, waiting):
        path.mkdir(parents=True)
    command = [sys.executable, "-m", "groundfit", "serve", root, "--port", "0", "--no-browser"]
    environment = os.environ | {"TMPDIR": str(waiting)}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, encoding="utf-8", env=environment
    ) as process:
        try:
            server = Served(root, process.stdout.readline().split()[-1], waiting)
            server.process = process
            yield server
        finally:
            process.terminate()
