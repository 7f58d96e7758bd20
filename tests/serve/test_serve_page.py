"""The page as a technician uses it. Expected moduli are those of the made-up ground's hyperbola."""

import shutil

import pytest

import groundfit
from one_plate import HEAD, lines
from served import LOADS, form, plate, secant_modulus, served

SCREENS = {"desk": {"width": 1280, "height": 900}, "tablet": {"width": 768, "height": 1024}}
NEAR = 0.005
"""The secant is read between two load steps of the curved line."""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("page")) as server:
        yield server


@pytest.fixture
def page(browser, server):
    """Fails its test on an error, a dialog or a request to any other address."""
    page, faults = browser.new_page(viewport=SCREENS["desk"]), []
    own = (server.address.partition("?")[0], "data:")
    page.on("pageerror", lambda fault: faults.append(fault))
    page.on("console", lambda line: "status of 422" in line.text or faults.append(line.text))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    page.add_init_script("window.clicks = 0; addEventListener('pointerdown', () => clicks++, true)")
    page.set_default_timeout(15_000)
    page.goto(server.address)
    settled(page)
    yield page
    page.context.close()
    assert faults == []


def settled(page):
    page.evaluate("() => queue")
    return page


def click(page, selector):
    page.click(selector)
    settled(page)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
        settled(page)


def choose(page, name, text):
    with page.expect_file_chooser() as chooser:
        page.click("#drop")
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})
    page.wait_for_selector("#files li")
    settled(page)


def drop(page, name, text):
    page.evaluate(
        """([name, text]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([text], name));
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        [name, text],
    )
    settled(page)


def test_an_unknown_form_on_an_empty_project(page, server, tmp_path):
    assert not list(server.root.glob("*/*"))
    (tmp_path / "form.csv").write_text(form(), encoding="utf-8")
    with pytest.raises(groundfit.InputError):
        groundfit.fit("subgrade", tmp_path / "form.csv", plate_diameter="300 mm")

    choose(page, "P1.csv", form())
    page.keyboard.type("north-site")
    press(page, "Enter")
    assert page.is_disabled("#save") and page.is_visible(".problem")
    click(page, "#line-4")
    for column, role, unit in (("B", "load", "kN"), ("C", "settlement", "mm")):
        click(page, f"#column-{column}")
        click(page, f'#menu-column [data-name="{role}"][data-value="{unit}"]')
    page.reload()
    assert settled(page).is_visible(".missing #set-plate_diameter")
    click(page, "#cell-B2")
    click(page, '#menu-cell [data-name="plate_diameter"][data-value="mm"]')
    assert page.locator(".target").count() == len(LOADS)
    assert "Modulus of subgrade reaction" in page.inner_text(".answers")
    assert not list(server.root.glob("*/*"))
    click(page, "#save")
    assert page.evaluate("clicks") <= 10

    with page.expect_popup() as opened:
        page.click("#saved >> text=Certificate")
    assert "P1" in opened.value.inner_text(":target")
    opened.value.click("text=Back to north-site")
    opened.value.wait_for_selector("#kept >> text=P1")
    with page.expect_download() as download:
        page.click("#saved >> text=Excel workbook")
    assert download.value.path().read_bytes()[:2] == b"PK"
    assert download.value.suggested_filename == "north-site parameters.xlsx"

    page.evaluate("clicks = 0")
    second = form(80_000.0, (*LOADS, 16, 18))
    drop(page, "P2.csv", second)
    click(page, "#save")
    assert page.evaluate("clicks") == 1
    expected = {"P1": secant_modulus(), "P2": secant_modulus(80_000.0)}
    assert server.values("north-site", "k_plate") == pytest.approx(expected, rel=NEAR)
    assert (server.root / "raw_data/north-site/P2.csv").read_bytes() == second.encode()

    # What `make clean all` does, in a copy.
    clean = shutil.copytree(server.root, tmp_path / "a", ignore=shutil.ignore_patterns("processed"))
    groundfit.run(clean)
    stored = "processed/exports/north-site/parameters.json"
    assert (clean / stored).read_bytes() == (server.root / stored).read_bytes()


def tab_to(page, selector):
    for _ in range(60):
        if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"the Tab key does not reach {selector}")


def test_by_keyboard_on_a_tablet(page, server):
    page.set_viewport_size(SCREENS["tablet"])
    tab_to(page, "#picker")
    drop(page, "K1.csv", form().replace("Seen", "<img src=x onerror=alert(1)>"))
    page.keyboard.type("keys")
    press(page, "Enter")
    tab_to(page, "#column-A")
    press(page, *["ArrowDown"] * 4, "ArrowLeft", "Enter", "ArrowRight", *["ArrowUp"] * 4)
    for role, unit in (("load", "kN"), ("settlement", "mm")):
        press(page, "ArrowRight", "Enter")
        tab_to(page, f'[data-name="{role}"][data-value="{unit}"]')
        press(page, "Enter")
    page.focus("#campaign")
    tab_to(page, "#set-plate_diameter")
    page.keyboard.type("300")
    press(page, "Enter")
    assert "has no unit" in page.inner_text("#message")
    page.keyboard.type(" mm")
    press(page, "Enter")
    tab_to(page, ".target")
    press(page, *["ArrowRight"] * 7, "Enter")
    page.keyboard.type("the jack slipped")
    press(page, "Enter")
    assert page.evaluate("document.activeElement.dataset.menu") == "include"
    assert page.locator("tr.excluded").count() == 1
    assert page.evaluate("document.documentElement.scrollWidth") <= SCREENS["tablet"]["width"]
    tab_to(page, "#save")
    press(page, "Enter")
    assert server.values("keys", "k_plate") == pytest.approx({"K1": secant_modulus()}, rel=NEAR)
    assert server.values("keys", "exclude") == {"K1": [{"line": 13, "reason": "the jack slipped"}]}


def test_a_point_is_excluded_by_a_click_and_undo_takes_it_back(page):
    page.fill("#campaign", "undone")
    drop(page, "U.csv", HEAD + lines())
    before = page.inner_text(".answers")
    page.fill("#set-plate_diameter", "300")
    click(page, "#save")
    assert "Plate diameter" in page.inner_text("#message")
    page.fill("#set-plate_diameter", "")
    click(page, '.target[data-line="6"]')
    page.keyboard.type("knocked")
    press(page, "Enter")
    assert page.inner_text(".answers") != before
    click(page, "#undo")
    assert page.inner_text(".answers") == before
    page.fill("#campaign", "renamed")  # leaving this field must not swallow the click
    page.click('[aria-label="Remove U.csv"]', delay=150)
    assert settled(page).locator("#files li").count() == 0


def give_reason(page, button, reason):
    click(page, button)
    page.fill("dialog[open] [name=reason]", reason)
    press(page, "Enter")


def test_a_campaigns_life(page, server, tmp_path):
    page.fill("#campaign", "life")
    drop(page, "L1.csv", plate(head="Plate diameter: 600 mm\nDate: 2026-03-02\n"))
    drop(page, "L2.csv", plate(5e4, "Location: Ramp\n"))
    page.get_by_label("Plate diameter of L2").fill("300 mm")
    page.get_by_label("Plate diameter of L1").fill("300 mm")
    press(page, "Enter")
    page.fill("dialog[open] [name=reason]", "a slip of the pen")
    press(page, "Enter")
    page.click("#limits summary")
    page.select_option("#limit-name", "k30")
    page.fill("#limit-value", "60")
    press(page, "Enter")
    page.click("#heading summary")
    page.fill("#head-customer", "Made-up Roads")
    (logo := tmp_path / "mark.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>', "utf-8")
    page.set_input_files("#logo", logo)
    click(settled(page), "#save")
    assert server.values("life", "k_plate")["L1"] == pytest.approx(secant_modulus(), rel=NEAR)
    assert (server.root / "configs/life logo.svg").read_bytes() == logo.read_bytes()

    page.click("#issues summary")
    click(page, "#issue")
    page.keyboard.type("the engineer")
    press(page, "Enter")
    with page.expect_popup() as opened:
        page.click("text=Open the issued certificates")
    assert "Made-up Roads" in opened.value.inner_text("body")

    page.click("text=All campaigns")
    page.wait_for_selector(".campaigns tr:has-text('life') >> text=Fail")
    page.click(".campaigns >> text=L2")
    page.wait_for_selector("#questions h2:has-text('L2')")
    for field, text, found in (("#find", "ramp", ["L2"]), ("#from", "2026-03-01", ["L1"])):
        page.fill(field, text)
        assert page.locator("#kept th button:visible").all_inner_texts() == found
        page.fill(field, "")
    (corrected := tmp_path / "new.csv").write_text(plate(9e4), "utf-8")
    click(page, "#replace")
    page.set_input_files("dialog[open] [name=upload]", corrected)
    page.fill("dialog[open] [name=reason]", "the wrong sheet")
    press(page, "Enter")
    assert "fail" in page.inner_text("#changes") and "pass" in page.inner_text("#changes")
    click(page, "#kept >> text=L1")
    give_reason(page, "#withdraw", "on frozen ground")
    click(page, "#save")
    assert server.values("life", "k_plate") == pytest.approx({"L2": secant_modulus(9e4)}, rel=NEAR)
    assert "Changed since" in page.inner_text("#issues summary")


def test_a_value_that_changes_unseen_tests_is_not_saved_by_the_click_that_sends_it(page, server):
    visit = server.drop("unseen", {"a.csv": plate(), "b.csv": plate(8e4)})
    visit.set("plate_diameter", "300 mm", owner="campaign").saved()
    page.goto(f"{server.address}&campaign=unseen")
    settled(page).click("#for-all summary")
    page.fill("#all-plate_diameter", "450 mm")
    click(page, "#save")
    assert page.locator("#changed b").all_inner_texts() == ["a", "b"]
    assert "450" not in server.config("unseen")
    click(page, "#save")
    assert server.values("unseen", "plate_diameter") == {"a": 0.45, "b": 0.45}
