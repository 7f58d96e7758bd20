"""Gives each typed value to its owner: one test, a form, or the campaign."""

import glob
from collections.abc import Iterator, Sequence
from dataclasses import replace

from groundfit.api.renaming import with_tables_moved
from groundfit.errors import InputError, quote
from groundfit.models import MODELS, find_fitted
from groundfit.models.base.controls import LIMIT_WORDS
from groundfit.models.base.declaration import Model
from groundfit.numerals import parse_number
from groundfit.project.config import TEST_NAME, check_setting
from groundfit.project.editing import Key
from groundfit.project.folder import caseless
from groundfit.reduction.grouping import lineage
from groundfit.serve import forms
from groundfit.serve.clicks import Action, Click, Handlers, Owner
from groundfit.serve.draft import Draft
from groundfit.serve.dry_run import Test
from groundfit.serve.fields import FACTS, HEADING, Fields, setting_key, settings_of
from groundfit.serve.limits import limit_offers, limit_parts
from groundfit.serve.remedies import of_refusal
from groundfit.settings import Setting, flattened


def kind_owner(draft: Draft, file: str) -> Owner:
    """A new campaign's kind holds for all files that seem alike. No saved test changes unasked."""
    if not draft.is_dropped(file):
        return "file"
    if not draft.saved and len(set(forms.suggested_kinds(draft).values())) > 1:
        return "file"
    is_inherited = not any(draft.at((*scope, "fit")) for scope in draft.scopes(file)[1:])
    return "campaign" if is_inherited and not draft.saved else "dropped"


def spelt_out(draft: Draft, action: Action) -> Action:
    """The action with what it leaves implicit, so that it means the same if it is repeated."""
    if action.owner == "dropped":
        return action.model_copy(update={"tests": [test.name for test in draft.dropped_tests]})
    if action.do == "limit" and parse_number(action.value.strip()):
        shown = (offer.unit for offer in limit_offers(draft) if offer.name == action.name)
        return action.model_copy(update={"value": f"{action.value.strip()} {next(shown, '')}"})
    return action


def _kind(click: Click) -> Draft:
    """Change the kind of test, and remove the settings that no kind has any more."""
    draft, kind = click.draft, [find_fitted(click.action.name).name]
    owner = click.action.owner or kind_owner(draft, click.file.name)
    # Until the settings are removed, the old kinds stay known through an entry for no file.
    known = [model.name for model in draft.all_models]
    index = len(draft.config.files)
    draft = draft.with_entry(match="", fit=known)
    if owner == "campaign":
        own = {(*scope, "fit"): None for scope in draft.scopes(click.file.name)}
        draft = draft.changed(own | {("fit",): kind})
    else:
        draft = forms.put(draft, click.file, _reach(owner), ("fit",), kind)
    return draft.changed(
        dict.fromkeys([*_unknown_settings(click.draft, draft, index), ("files", index)])
    )


def _reach(owner: Owner) -> forms.Reach:
    return owner if owner in ("dropped", "form") else "file"


def _unknown_settings(before: Draft, draft: Draft, skipped: int) -> Iterator[Key]:
    """The values that the earlier kinds took, and that none of the present ones takes."""
    entries = [entry.fit or () for n, entry in enumerate(draft.config.files) if n != skipped]
    models = [MODELS[name] for names in (draft.config.fit, *entries) for name in names]
    files = (("files", n) for n in range(len(draft.config.files)))
    for scope in ((), *files, *(("tests", name) for name in draft.config.tests)):
        settings = flattened(draft.at((*scope, "settings")) or {})
        given = {setting_key(scope, name): (name, value) for name, value in settings.items()}
        for name in draft.at((*scope, "overrule")) or {}:
            given[*scope, "overrule", name] = name, draft.at((*scope, "overrule", name, "value"))
        for key, pair in given.items():
            if _takes(before.all_models, *pair) and not _takes(models, *pair):
                yield key


def _takes(models: Sequence[Model], name: str, value: object) -> bool:
    try:
        check_setting(name, value, models)
    except InputError:
        return False
    return True


def _check(name: str, value: str, models: Sequence[Model]) -> Setting | None:
    """The setting of this name. A value that it cannot take is refused under its label."""
    declared = settings_of(models)
    try:
        if value:
            check_setting(name, value, models)
    except InputError as error:
        problem = of_refusal(error, declared)
        raise InputError(problem.text, problem.remedy) from None
    return declared.get(name)


def _setting(click: Click) -> Draft:
    draft, name, value = click.draft, click.action.name, click.action.value.strip()
    owner = click.action.owner or ("campaign" if name.startswith("accept.") else "")
    if owner == "campaign":
        return _for_campaign(click, name, value)
    _check(name, value, draft.models(click.file.name))
    if name in (*forms.FORM_SETTINGS, TEST_NAME.name):
        return click.put(("settings", name), value or None, own=name == TEST_NAME.name).draft
    if owner == "dropped":
        changes: dict[Key, object] = {}
        for test in click.dropped_tests:
            fields = Fields(draft, test)
            if name in fields.declared and name not in fields.stated:
                changes |= _given(("tests", test.name), fields.declared[name], value)
        return draft.changed(changes)
    return _for_test(draft, click.test, name, value)


def _given(scope: Key, setting: Setting, value: str) -> dict[Key, object]:
    """A value takes the place of the one that it conflicts with, as a side does a diameter's."""
    rival = (
        {setting_key(scope, setting.conflicts_with): None}
        if value and setting.conflicts_with
        else {}
    )
    return {**rival, setting_key(scope, setting.name): value or None}


def _for_campaign(click: Click, name: str, value: str) -> Draft:
    """The test whose value is given for all no longer needs its own."""
    draft = click.draft
    setting = _check(name, value, draft.all_models) or Setting(name, "")
    own = ("tests", click.action.test)
    is_same = draft.at(setting_key(own, name)) == value
    return draft.changed(_given((), setting, value) | (_given(own, setting, "") if is_same else {}))


def _for_test(draft: Draft, test: Test, name: str, value: str) -> Draft:
    fields = Fields(draft, test)
    if name not in fields.declared:
        raise InputError(f"this kind of test has no setting {quote(name)}.")
    setting, scope = fields.declared[name], fields.scope_of(name)
    overruling = ("tests", test.name, "overrule", name)
    if not value and (draft.at(overruling) or scope is None):
        return draft.changed({overruling: None})
    if not value:
        if not scope:
            raise InputError(
                f"{setting.title} comes from the campaign.",
                'Type this test\'s own value, or clear it under "Values for all tests".',
            )
        return draft.changed({setting_key(scope, name): None})
    if stated := fields.stated.get(name) or fields.stated.get(setting.conflicts_with):
        if fields.agrees(stated, setting, value):
            return draft.changed({overruling: None})
        raise InputError(
            f"the file says {stated.text} on line {stated.line}.",
            'If the file is wrong, choose "Overrule", and give the reason.',
        )
    return draft.changed(_given(("tests", test.name), setting, value))


def _overrule(click: Click) -> Draft:
    name, value, own = click.action.name, click.action.value.strip(), ("tests", click.test.name)
    if not value:
        raise InputError("the right value is missing.", "Type it, with its unit.")
    if name not in FACTS:
        _check(name, value, click.draft.models(click.file.name))
    entry = {"value": value, "reason": click.reason}
    typed = dict.fromkeys([setting_key(own, name), (*own, "facts", name)])
    return click.draft.changed({**typed, (*own, "overrule", name): entry})


def _test_fact(click: Click) -> Draft:
    name, value = click.action.name, click.action.value.strip() or None
    is_for_all = click.action.owner == "dropped"
    changes: dict[Key, object] = {}
    for test in click.dropped_tests if is_for_all else [click.test]:
        if not (is_for_all and name in Fields(click.draft, test).stated_facts):
            own = ("tests", test.name)
            changes |= {(*own, "overrule", name): None, (*own, "facts", name): value}
    return click.draft.changed(changes)


def _limit(click: Click) -> Draft:
    """Set or remove one side of a limit."""
    draft, action, name = click.draft, click.action, f"accept.{click.action.name}"
    parts = limit_parts(draft.at(setting_key((), name))) | {action.side: action.value.strip()}
    text = " and ".join(
        f"{LIMIT_WORDS[side]} {parts[side]}" for side in LIMIT_WORDS if parts.get(side)
    )
    return _for_campaign(click, name, text)


def _heading(click: Click) -> Draft:
    if click.action.name not in (*HEADING, "logo"):
        raise InputError(f"{quote(click.action.name)} is not part of the heading.")
    return click.draft.changed({(click.action.name,): click.action.value.strip() or None})


def _group_by(click: Click) -> Draft:
    return click.draft.changed({("group_by",): click.action.value.split()})


def _withdraw(click: Click) -> Draft:
    return click.draft.changed({("tests", click.test.name, "withdrawn"): click.reason})


def _reinstate(click: Click) -> Draft:
    names = lineage(click.test.name)
    return click.draft.changed({("tests", name, "withdrawn"): None for name in names})


def _repeat(click: Click) -> Draft:
    key = ("tests", click.test.name, "retest_of")
    return click.draft.changed({key: click.action.value or None})


def _replace(click: Click) -> Draft:
    """Let the dropped file of this name take the saved one's place."""
    draft, name = click.draft, click.action.file
    draft = replace(draft, reasons={**draft.reasons, name: click.reason})
    file = next((file for file in draft.dropped if file.name == name), None)
    if not file or caseless(name) not in draft.saved:
        raise InputError(f"there is no saved file {quote(name)} to replace.")
    return draft.with_marks_pinned(file)


def _attachment(click: Click) -> Draft:
    """Keep a file beside the data without reading it, or read such a file after all."""
    name, ignored = glob.escape(click.action.file), click.draft.config.ignore
    others = [pattern for pattern in ignored if pattern != name]
    return click.draft.changed(
        {("ignore",): (others or None) if name in ignored else [*others, name]}
    )


def _move_test(click: Click) -> Draft:
    """Give a table that names no test to the test that it is meant for."""
    draft, name, heir = click.draft, lineage(click.action.name)[-1], click.action.value
    if not any(test.name == heir for test in draft.run.tests):
        raise InputError(f"there is no test {quote(heir)}.", "Choose one from the list.")
    return replace(draft, text=with_tables_moved(draft.text, {name: [heir]}))


def _forget_test(click: Click) -> Draft:
    return click.draft.changed({("tests", click.action.name): None})


ACTIONS: Handlers = {
    "kind": _kind,
    "setting": _setting,
    "overrule": _overrule,
    "test-fact": _test_fact,
    "limit": _limit,
    "heading": _heading,
    "group-by": _group_by,
    "withdraw": _withdraw,
    "reinstate": _reinstate,
    "repeat": _repeat,
    "replace": _replace,
    "attachment": _attachment,
    "move-test": _move_test,
    "forget-test": _forget_test,
}
