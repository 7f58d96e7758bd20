"""What the browser keeps between requests, and the draft that it stands for."""

from contextlib import suppress

from pydantic import BaseModel

from groundfit.api.projects import campaign_named
from groundfit.api.renaming import Named
from groundfit.errors import InputError, counted
from groundfit.models import FITTED
from groundfit.project.config import TEST_NAME
from groundfit.project.editing import new_config, stored_config
from groundfit.project.folder import RawFile
from groundfit.serve import forms, marks, pointing, values
from groundfit.serve.clicks import Action, Click, Owner
from groundfit.serve.draft import Draft
from groundfit.serve.dry_run import Runs, Test
from groundfit.serve.uploads import Uploads

ACTIONS = pointing.ACTIONS | values.ACTIONS | marks.ACTIONS
_RENAMING = ("replace", "attachment", "kind")
"""Besides pointing and the settings for reading a file, these may change a test's name."""


class State(BaseModel):
    campaign: str
    tickets: list[str]
    config: str | None = None
    """The draft's text. None starts from the config on disk, and repeats `steps` on it."""
    base: str = ""
    """The hash of the config on disk when the draft began."""
    steps: list[Action] = []
    placed: list[str] = []
    """The tickets whose form has been decided."""
    known: list[Named] = []
    """The tests as `config` names them."""
    replace: dict[str, str] = {}
    """For each saved file that a dropped one replaces, the reason."""
    logo: str = ""
    """A picture's ticket."""
    seen: str = ""
    """The hash of all that the last preview rested on."""

    file: int = 0
    shown: str | None = None
    """The name of the open file. Without it, the dropped file at the place `file` is open."""
    sheet: str = ""
    test: str = ""
    row: int = 0
    """A line of a long sheet to show."""
    reach: Owner = ""
    action: Action | None = None


def draft_of(
    state: State, stored: Runs, uploads: Uploads, may_rebase: bool = False
) -> tuple[Draft, str]:
    """The draft, and what to say if it had to be made again.

    With `may_rebase`, the choices are repeated on a config that was changed elsewhere.
    """
    campaign = campaign_named(stored.project, state.campaign.strip())
    paths = [uploads.path(ticket) for ticket in state.tickets]
    is_known = campaign in stored.project.configs or stored.saved_files(campaign)
    if not (0 <= state.file < len(paths) or (is_known and not state.file)):
        raise InputError("there is no file to show.", "Drop one.")
    text, base = stored_config(stored.project, campaign)
    has_moved = state.config is not None and base != state.base
    is_rebased = has_moved and may_rebase and "steps" in state.model_fields_set
    if state.config is not None and not is_rebased:
        draft = Draft(stored, campaign, paths, state.config, state.replace)
        is_as_before = state.known and state.tickets == state.placed
        return draft if is_as_before else draft.following(state.known or draft.saved_names), ""

    state.base = base
    draft = Draft(stored, campaign, paths, text or new_config(campaign, FITTED[:1]))
    draft = draft if state.base else forms.with_suggested_kind(draft)
    steps, state.steps, state.placed = state.steps, [], []
    draft = _opened(draft.following(draft.saved_names) if paths else draft, state)
    for step in steps:
        with suppress(InputError):
            draft = _applied(draft, step)
            state.steps.append(step)
    said = []
    if has_moved and steps:
        said.append("The campaign was changed elsewhere. Your choices were made again on it.")
    if lost := len(steps) - len(state.steps):
        said.append(f"{counted(lost, 'earlier choice')} could not be made here.")
    return draft, " ".join(said)


def after_action(draft: Draft, state: State, uploads: Uploads) -> Draft:
    """A choice that makes a faulty config is refused."""
    if (action := state.action) is None:
        return draft
    if action.do == "open":
        return _opened(draft.tidied(), state)
    if action.do == "logo":
        name = f"{draft.campaign} logo{uploads.picture(state.logo).suffix.casefold()}"
        action = Action(do="heading", name="logo", value=name)
    if not action.file:
        file, test = chosen(draft, state)
        is_of_form = action.do in pointing.ACTIONS or action.name in forms.FORM_SETTINGS
        shown = {
            "file": file.name if file else "",
            "sheet": state.sheet,
            "test": action.test or (test.name if test and file else ""),
            "owner": action.owner or (state.reach if is_of_form else ""),
        }
        action = action.model_copy(update=shown)
    action = values.spelt_out(draft, action)
    state.steps.append(action)
    return _applied(draft, action)


def _opened(draft: Draft, state: State) -> Draft:
    pairs = zip(state.tickets, draft.dropped, strict=True)
    new = [file for ticket, file in pairs if ticket not in state.placed]
    state.placed = state.tickets
    placed = forms.with_forms(draft, new)
    return draft if placed.text == draft.text else placed.following(draft.names())


def _applied(draft: Draft, action: Action) -> Draft:
    if action.do not in ACTIONS:
        raise InputError("the page asked for something unknown.", "Load the page again.")
    click = Click(draft, action)
    after = ACTIONS[action.do](click)
    if action.do in pointing.ACTIONS:
        after = forms.with_followers(after, click.file)
    elif action.do not in _RENAMING and action.name not in (*forms.FORM_SETTINGS, TEST_NAME.name):
        return after
    return after.following(draft.names(action.file))


def chosen(draft: Draft, state: State) -> tuple[RawFile | None, Test | None]:
    """The open file and test. A joint fit has no file, and a file that is not read has no test."""
    run, name = draft.run, state.shown
    if name is None and draft.dropped:
        name = draft.dropped[state.file].name
    if not name:
        for test in (each for each in (*run.tests, *run.joints) if each.name == state.test):
            return (draft.files[test.files[0]] if test.files else None), test
    unread = (file for file in draft.dropped if file not in draft.files.values())
    if file := next((file for file in unread if file.name == name and not state.test), None):
        return file, None
    if name not in draft.files:
        file = next((file for file in draft.dropped if file.name == name), None)
        file = file or next(iter(draft.dropped), None)
        if file is None or file not in draft.files.values():
            return file, None
        name = file.name
    own = [test for test in run.tests if name in test.files]
    on_sheet = [test for test in own if state.sheet and state.sheet in draft.sheets_of(test)]
    named = [test for test in on_sheet or own if test.name == state.test]
    return draft.files[name], (named or on_sheet or own)[0]
