"""The page's addresses. Each request brings the whole draft, so the server keeps none."""

import datetime as dt
import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flask import Flask, Response, render_template, request, stream_with_context
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import HTTPException

from groundfit.api import issuing
from groundfit.api.projects import Added, campaign_named
from groundfit.errors import refusal
from groundfit.project.editing import stored_config
from groundfit.project.folder import Project
from groundfit.project.survey import is_example
from groundfit.readers.options import ReadOptions, spell_size
from groundfit.report.rendering import render, symbol_markup
from groundfit.report.text import BASIS_WORDS
from groundfit.serve import desk, guard, outcome, preview, results, rows
from groundfit.serve.draft import Draft
from groundfit.serve.dry_run import Runs
from groundfit.serve.memo import Memo
from groundfit.serve.remedies import of_refusal, on_page
from groundfit.serve.saving import require_as_seen, run_in_steps, save
from groundfit.serve.state import State, after_action, chosen, draft_of
from groundfit.serve.uploads import Uploads
from groundfit.stages import runner

_LONGEST_REQUEST = 10_000_000
"""In bytes, for all but an upload."""
_TYPES = {".js": "text/javascript", ".css": "text/css"}
"""Flask would ask the Windows registry, which may call a script plain text."""
_PARTS = ("desk", "tests", "questions", "work", "changes")


class IssueOrder(BaseModel):
    campaign: str
    by: str
    reason: str = ""
    date: dt.date | None = None
    only: str = ""
    """One test's name. Without it, all are issued."""
    seen: str = ""


def create_app(root: Path, uploads: Uploads, key: str) -> Flask:
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = _LONGEST_REQUEST
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters |= {
        "symbol": symbol_markup,
        "anchor": desk.anchor,
        "basis": BASIS_WORDS.get,
    }
    guard.protect(app, key)
    # Saving checks and then writes, and the numerical libraries are not all safe across threads.
    turn, memo = threading.Lock(), Memo()

    @contextmanager
    def in_turn() -> Iterator[Runs]:
        with turn:
            memo.begin_request()
            yield Runs(Project(root), memo)

    @app.get("/")
    def page() -> str:
        project = Project(root)
        names = {*project.configs, *(file.campaign for file in project.files)} - {""}
        return render_template(
            "page.html",
            root=root,
            start=uploads.folder.name,
            campaigns=sorted(names, key=lambda name: (is_example(name), name)),
            limit={"size": uploads.limit, "text": spell_size(uploads.limit)},
        )

    @app.get("/campaigns")
    def campaigns() -> dict[str, Any]:
        with in_turn() as runs:
            strays = [file.name for file in runs.saved_files("")]
            html = render_template("home.html", campaigns=desk.overviews(runs), strays=strays)
        return {"parts": {"home": html}}

    @app.get("/figures.css")
    def figure_style() -> Response:
        return Response(render("figures.css"), mimetype="text/css")

    @app.after_request
    def with_own_type(response: Response) -> Response:
        if request.endpoint == "static" and response.status_code == 200:
            response.mimetype = _TYPES[Path(request.path).suffix.casefold()]
        return response

    @app.post("/uploads")
    def upload() -> dict[str, Any]:
        request.max_content_length = uploads.limit
        name, project = request.args.get("name", ""), Project(root)
        options = ReadOptions({"max_file_size": uploads.limit})
        if (campaign := request.args.get("campaign", "")) in project.configs:
            with in_turn() as runs:
                config = runs.config(campaign, stored_config(project, campaign)[0])
            options = ReadOptions(config.plan(name).reading_settings)
        ticket = uploads.receive(name, request.stream, request.content_length or 0, options)
        return {"ticket": ticket}

    @app.post("/view")
    def view() -> dict[str, Any]:
        state = State.model_validate_json(request.get_data())
        with in_turn() as runs:
            draft, message = draft_of(state, runs, uploads, may_rebase=True)
            draft = after_action(draft, state, uploads)
            return _view(draft, state) | {"message": "\n".join([message, *draft.notes]).strip()}

    @app.post("/save")
    def save_and_run() -> Response:
        state = State.model_validate_json(request.get_data())
        with in_turn() as runs:
            draft, _ = draft_of(state, runs, uploads)
            logo = uploads.picture(state.logo) if state.logo else None
            changed = {change.test for change in rows.changes(draft) if not change.campaign}
            names = [
                name for test in draft.run.tests if test.name in changed for name in test.files
            ]
            added, held = save(draft, state.base, state.seen, logo), draft.held_back
            left = _left_over(draft, state)
        for ticket in {*state.tickets, state.logo} - {*left["tickets"]}:
            uploads.discard(ticket)
        names += [file.name for file in draft.dropped if file not in held]
        return _run(draft.campaign, names, added, left)

    @app.post("/run")
    def run_again() -> Response:
        named = request.form.get("campaign", "")
        campaign = named and campaign_named(Project(root), named)
        return _run(campaign, request.form.getlist("name"), Added())

    def _run(campaign: str, names: list[str], added: Added, left: Any = None) -> Response:
        """One line of JSON for each step of the run, and last what came of these files."""

        def lines() -> Iterator[dict[str, Any]]:
            if left:
                yield {"state": left}
            for event in run_in_steps(root, turn):
                if isinstance(event, tuple):
                    yield {"step": outcome.step_text(*event), "share": event[1:]}
                    continue
                with in_turn() as runs:
                    values = outcome.of_run(runs, campaign, names, event)
                html = render_template("saved.html", added=added, left=left, **values)
                yield {"parts": {"saved": html.strip()}} | ({"state": left} if left else {})

        texts = stream_with_context(f"{json.dumps(line)}\n" for line in lines())
        return Response(texts, mimetype="application/x-ndjson")

    @app.post("/issue")
    def issue() -> dict[str, Any]:
        order = IssueOrder.model_validate_json(request.get_data())
        with in_turn() as runs:
            draft, _ = draft_of(State(campaign=order.campaign, tickets=[]), runs, uploads)
            require_as_seen(draft, order.seen)
            runner.run(root)
            tests = [order.only] if order.only else []
            issued = issuing.issue(
                root, draft.campaign, by=order.by, tests=tests, reason=order.reason, date=order.date
            )
        values = {"issued": issued, "warnings": list(map(on_page, issued.warnings))}
        html = render_template("issued.html", campaign=draft.campaign, **values)
        return {"parts": {"saved": html}}

    @app.get("/results/<any(report, exports):folder>/<path:name>")
    def result(folder: str, name: str) -> Response:
        if folder == "exports" or name.endswith(".html"):
            with turn:
                runner.run(root)  # so that nothing is handed out that a later edit has changed
        return results.from_processed(root, folder, name)

    @app.get("/archive/<campaign>/<issue>/<name>")
    def issued(campaign: str, issue: str, name: str) -> Response:
        return results.from_archive(root, campaign, issue, name)

    @app.errorhandler(Exception)
    def explain(error: Exception) -> tuple[dict[str, str] | Response, int]:
        message, status = _message(error)
        is_opened = request.headers.get("Sec-Fetch-Mode") == "navigate"
        return Response(message, mimetype="text/plain") if is_opened else {
            "message": message
        }, status

    return app


def _message(error: Exception) -> tuple[str, int]:
    if isinstance(error, ValidationError):
        return "The request was not understood. Load the page again.", 400
    if isinstance(error, HTTPException):
        return error.description or error.name, error.code or 400
    return str(of_refusal(refusal(error, getattr(error, "filename", None) or ""))), 422


def _view(draft: Draft, state: State) -> dict[str, Any]:
    file, test = chosen(draft, state)
    values: dict[str, Any] = {"draft": draft, "file": file, "is_new": not state.base}
    values["has_logo"] = bool(state.logo)
    if test:
        values |= (
            preview.of_test(draft, file, test, state) if file else preview.of_joint(draft, test)
        )
    elif file in draft.blocked:
        values["problems"] = [of_refusal(draft.blocked[file])]
    values |= desk.of_campaign(draft)
    sheet = values.get("sheet")
    kept = state.model_dump(include={"base", "steps", "placed"}, exclude_defaults=True)
    kept = {"base": "", "steps": [], "placed": []} | kept
    kept |= {
        "config": draft.text,
        "replace": draft.reasons,
        "known": draft.names(),
        "seen": draft.run.inputs,
        "test": test.name if test else "",
        "sheet": sheet.name if sheet else "",
    }
    if state.shown is not None:
        kept["shown"] = file.name if file else ""
    is_stored = not draft.is_edited and not draft.dropped
    return {
        "state": kept,
        "parts": {name: render_template(f"{name}.html", **values).strip() for name in _PARTS},
        "is_stale": is_stored and draft.run.is_stale,
    }


def _left_over(draft: Draft, state: State) -> dict[str, Any]:
    """The browser's state after Save: the files that were held back, with their choices."""
    pairs = zip(state.tickets, draft.dropped, strict=True)
    held = {ticket: file.name for ticket, file in pairs if file in draft.held_back}
    steps = (step for step in state.steps if step.file in held.values())
    return {
        "tickets": list(held),
        "placed": list(held),
        "config": draft.text if held else None,
        "base": stored_config(Project(draft.project.root), draft.campaign)[1],
        "steps": [step.model_dump(exclude_defaults=True) for step in steps],
        "replace": {name: why for name, why in draft.reasons.items() if name in held.values()},
        "logo": "",
        "seen": "",
        "file": 0,
    }
