"""What the page takes a file for, and how it words what it found."""

from groundfit.errors import InputError
from groundfit.reduction.reducers.footing.motion import PLACE_THEM
from groundfit.serve.remedies import of_refusal, on_page
from served import Client, plate

SIZE = "Plate diameter,{} mm\n\n"


def test_each_file_of_a_mixed_drop_has_its_own_kind(tmp_path):
    steps = "".join(f"{t},{0.1 * t**0.5:.3f}\n" for t in (0, 1, 2, 4, 8, 15))
    files = {
        "A.csv": plate(head="Plate test on the pile mat\n" + SIZE.format(300)),
        "B.csv": plate(9e4, "Static pile load test\n\n"),
        "C.csv": f"Oedometer\n\ntime (min),settlement (mm)\n{steps}",
    }
    lab = Client(tmp_path)
    lab.drop("site", files).show("A").must("kind", name="hyperbola").saved()
    models = {fit.test: fit.model for fit in lab.parameters("site").fits}
    assert models == {"A": "hyperbola", "B": "failure-load", "C": "consolidation"}


def test_a_refusal_names_the_control_and_no_setting():
    assert on_page(PLACE_THEM) == 'Give the positions under "Gauges and cells".'
    problem = of_refusal(InputError('it needs plate_diameter, not "plate_width".'))
    assert problem.text == 'It needs plate diameter, not "plate_width".'


def test_a_lapsed_exclusion_is_not_listed_as_left_out(tmp_path):
    visit = Client(tmp_path).drop("site", {"A.csv": plate(head=SIZE.format(300))})
    visit.must("exclude", line=7, reason="knocked").saved()
    visit.drop({"A.csv": plate(9e4, SIZE.format(300))})
    visit.must("replace", file="A.csv", reason="misread")
    assert "Lapsed exclusion, line 7" in visit.html and "Left out, line 7" not in visit.html


def test_a_plate_on_another_soil_is_named_by_the_joint_fit(tmp_path):
    lab = Client(tmp_path)
    files = {f"P{size}.csv": plate(3e7 / size, SIZE.format(size)) for size in (300, 450, 600)}
    lab.drop("site", files).show("P600").set("soil", "sand").saved()
    (joint,) = lab.parameters("site").joint_fits
    assert any(f.code == "unlike-plates" and "P600" in f.statement for f in joint.findings)
