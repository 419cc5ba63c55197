"""An assessor's whole journey, by keyboard on a narrow screen and by mouse on a wide one.

Usage: journey.py ADDRESS [FOLDER]

The folder gets screenshots, the counts, the downloads and the command that the page showed.
All the counts are invented.
"""

import csv
import io
import json
import math
import sys
import tempfile
import zipfile
from pathlib import Path

from browser import button, chromium, drop, press, tab_to, visit
from playwright.sync_api import expect

NAME = "Colonies d'été.csv"
HOSTILE = "<img src=x onerror=alert(1)>"


def series(first, rate):
    """Twenty-one years of counts that wobble by a few percent."""
    for step in range(21):
        wobble = 0.04 * math.sin(7 * step * step + first)
        yield 2000 + step, round(first * math.exp(rate * step + wobble))


def nests_and_chicks():
    """Nests fall by 63% in twenty years while chicks rise, so a wrong answer would show."""
    rows = ["site,year,count_type,count"]
    for site, first in [("Île Nord", 9000), ("South", 4000), (HOSTILE, 6000)]:
        for kind, rate in [("nests", -0.05), ("chicks", 0.03)]:
            rows += [f"{site},{year},{kind},{count}" for year, count in series(first, rate)]
    return "\n".join(rows) + "\n"


def photograph(page, folder, name):
    overflow = page.evaluate("document.documentElement.scrollWidth - innerWidth")
    assert overflow <= 0, f"{name} is {overflow} px too wide"
    page.screenshot(path=folder / f"{name}.png", full_page=True)


def download(page, name, folder):
    with page.expect_download() as coming:
        press(page, page.get_by_role("link", name=name))
    path = folder / coming.value.suggested_filename
    coming.value.save_as(path)
    return zipfile.ZipFile(path)


def fill(page, label, text):
    tab_to(page, page.get_by_label(label, exact=True))
    page.keyboard.press("Control+A")
    page.keyboard.type(text)


def by_keyboard(page, folder):
    (folder / NAME).write_text(nests_and_chicks(), encoding="utf-8")
    photograph(page, folder, "1-start")
    with page.expect_file_chooser() as chooser:
        press(page, button(page, "Choose a file"))
    chooser.value.set_files(folder / NAME)

    # A question stops the assessment, and an answer can be taken back.
    question = page.locator("#question")
    expect(question).to_contain_text("different things were counted")
    expect(question).to_be_focused()
    photograph(page, folder, "2-question")
    press(page, button(page, "Assess"))
    expect(question).to_be_focused()
    press(page, button(page, 'only "chicks"'))
    expect(page.locator("#command")).to_contain_text("count_type=chicks")
    press(page, button(page, 'Change: only "chicks"'))
    press(page, button(page, 'only "nests"'))

    total = sum(count for first in (9000, 4000, 6000) for _, count in series(first, -0.05))
    expect(page.locator("#in-short")).to_contain_text("63 surveys of 3 series")
    expect(page.locator("#in-short")).to_contain_text(f"add up to {total:,}")
    expect(page.get_by_role("row", name="site site")).to_contain_text("Île Nord")
    plots = page.locator(".plots img")
    expect(plots).to_have_count(3)
    expect(page.get_by_alt_text(HOSTILE)).to_be_visible()
    assert plots.evaluate_all("all => Promise.all(all.map(one => one.decode()))") == [None] * 3

    # A mistake is shown at its field, which gets the focus.
    length = page.get_by_label("Generation length (years)")
    fill(page, "Generation length (years)", "soon")
    press(page, button(page, "Assess"))
    expect(length).to_be_focused()
    expect(length).to_have_attribute("aria-invalid", "true")
    photograph(page, folder, "3-reading")
    fill(page, "Generation length (years)", "6")
    tab_to(page, page.get_by_label("What was counted"))
    page.keyboard.type("Breeding")
    press(page, page.get_by_text("Statements for criteria"))
    fill(page, "Basis of the reduction", "bd")

    # So many draws that it cannot end by itself. A reload finds it still running.
    press(page, page.get_by_text("More options"))
    fill(page, "Warmup", "1000000")
    press(page, button(page, "Assess"))
    expect(page.get_by_text("Chain 1: warming up")).to_be_visible()
    page.reload()
    expect(page.get_by_text("Chain 1: warming up")).to_be_visible()
    photograph(page, folder, "4-progress")
    drop(page, NAME, "year,count\n2000,1\n")
    expect(page.locator("#notice")).to_contain_text(f"did not take {NAME}")
    press(page, button(page, "Close"))
    press(page, button(page, "Cancel"))
    expect(page.get_by_text("The assessment was cancelled.")).to_be_visible()
    fill(page, "Warmup", "200")
    press(page, button(page, "Assess"))

    expect(page.get_by_role("heading", name="Read the report")).to_be_focused()
    report = page.frame_locator("iframe")
    expect(report.locator(".listing").first).to_contain_text("A2bd")
    expect(report.locator("#sites")).to_contain_text(HOSTILE)
    expect(page.locator("#stale")).to_be_hidden()
    edge = "element => element.getBoundingClientRect().right"
    assert report.locator(".bands").first.evaluate(edge) < report.locator(".card").evaluate(edge)
    photograph(page, folder, "5-report")

    result = download(page, "Download the result", folder)
    result.extractall(folder / "downloaded")
    summary = json.loads(result.read("Colonies d'été-assessment/summary.json"))
    reduction = next(one for one in summary["estimates"] if one["quantity"] == "reduction")
    assert reduction["q025"] < 1 - math.exp(-0.05 * 18) < reduction["q975"], reduction
    assert summary["listing"][0]["category"] == "EN"
    assert "assessments.csv" in download(page, "Download the SIS file", folder).namelist()
    (folder / "command.txt").write_text(page.locator("#command").inner_text(), encoding="utf-8")

    # A report must not pass for that of other statements.
    fill(page, "Generation length (years)", "3")
    expect(page.locator("#stale")).to_be_visible()
    page.reload()
    expect(page.locator("#stale")).to_be_visible()
    expect(length).to_have_value("3")


def the_example(page, folder):
    button(page, "Try a simulated example").click()
    expect(page.locator(".plots img")).to_have_count(6)
    expect(page.locator("#command")).to_contain_text(
        "loxo assess simulated-example.csv --generation-length 10"
    )
    button(page, "Assess").click()
    expect(page.frame_locator("iframe").locator(".listing").first).to_contain_text("A2b")
    photograph(page, folder, "6-example")


def a_fault_and_its_remedies(page):
    """Follows on from the example, whose statements must not carry over to other counts."""
    counts = "site,year,count,adults\nLake,2000,90,50\nLake,2010,many,30\nLake,2020,40,20\n"
    drop(page, "-lake.csv", counts)
    expect(page.locator("#preview")).to_contain_text('"many"')
    expect(page.locator("#result")).to_be_hidden()
    expect(page.get_by_label("Generation length (years)")).to_have_value("")
    button(page, "--missing").click()
    page.keyboard.type("many")
    page.keyboard.press("Tab")
    expect(page.locator("#in-short")).to_contain_text("add up to 130")
    page.get_by_label("goes to").select_option("adults")
    button(page, "Use this column").click()
    expect(page.locator("#in-short")).to_contain_text("add up to 100")

    # The mended file keeps the choices.
    drop(page, "-lake.csv", counts.replace(",20\n", ",10\n"))
    expect(page.locator("#in-short")).to_contain_text("add up to 90")
    button(page, "Empty the form").click()
    expect(page.locator("#preview")).to_contain_text('"many"')


def a_hasty_mouse(page):
    drop(page, NAME, nests_and_chicks())
    button(page, 'only "nests"').dblclick(delay=60)
    expect(page.locator("#in-short")).to_contain_text("63 surveys")
    expect(page.locator("#choices li")).to_have_count(1)
    # A flag that has no bearing on an answer leaves it alone.
    page.get_by_label("Codes for no count").fill("999")
    expect(page.locator("#command")).to_contain_text("--missing 999 --where count_type=nests")


def errors_dropped_with_the_counts(page, folder):
    (folder / "skate.csv").write_text("Year,Bay\n2000,50\n2001,40\n")
    (folder / "skate_se.csv").write_text("Year,Bay\n2000,0.2\n2001,0.3\n")
    page.locator("#files").set_input_files([folder / "skate.csv", folder / "skate_se.csv"])
    button(page, "--log-se").click()
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Enter")
    chooser.value.set_files(folder / "skate_se.csv")
    expect(page.locator("#in-short")).to_contain_text("2 surveys of 1 series")
    expect(page.locator("#command")).to_contain_text("loxo assess skate.csv --log-se skate_se.csv")


def a_list_by_arithmetic(page, folder):
    rows = [
        "Kori,1961,20000",
        "Kori,1981,14000",
        "Tawny,1961,500",
        "Tawny,1981,500",
        "Rare,1981,?3",
    ]
    drop(page, "birds.csv", "\n".join(["species,year,count", *rows]))
    expect(page.locator("#in-short")).to_contain_text("4 surveys of 2 series")
    expect(page.locator("#preview .danger")).to_contain_text('"?3"')
    (folder / "lengths.csv").write_text("species,generation_length\nKori,20\nTawny,5\nRare,5\n")
    with page.expect_file_chooser() as chooser:
        page.get_by_label("Statements by species").click()
    chooser.value.set_files(folder / "lengths.csv")
    expect(page.locator("#command")).to_contain_text("--statements lengths.csv")
    page.get_by_text("More options").click()
    page.get_by_label("Arithmetic for two or three").select_option("exponential")
    page.get_by_label("Assessment year").fill("2001")
    button(page, "Assess").click()
    expect(page.locator("#result-body")).to_contain_text("No result for Rare")
    report = page.frame_locator("iframe")
    report.get_by_role("link", name="Kori").click()
    expect(report.locator("h1")).to_contain_text("Kori")
    table = download(page, "Download the result", folder).read("birds-assessment/listing.csv")
    listed = [row["category"] for row in csv.DictReader(io.StringIO(table.decode("utf-8-sig")))]
    # The Red List Guidelines print 65.7% for the first of these.
    assert sorted(listed) == ["", "EN", "LC"], listed
    expect(report.locator("body")).to_contain_text("65.7%")


def main(address, folder):
    with chromium() as browser:
        with visit(browser, address, width=390, height=844) as page:
            by_keyboard(page, folder)
        with visit(browser, address) as page:
            the_example(page, folder)
            a_fault_and_its_remedies(page)
            a_hasty_mouse(page)
            errors_dropped_with_the_counts(page, folder)
            a_list_by_arithmetic(page, folder)
    print("The whole journey works.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(sys.argv[2] if len(sys.argv) > 2 else scratch))
