"""The time from a click on the page to the new answer on the screen, beside the bare fit.

It needs chromium on the PATH, and Playwright.
"""

import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from common import ratio, simulate, time_in_turn
from playwright.sync_api import Page, sync_playwright

from statsmodels_freundlich import FreundlichWarning, fit_isotherms

ROUNDS = 7
LEVELS = [0.1, 0.32, 1, 3.2, 10]
HEADERS = {
    "isotherm": "Soil",
    "ci": "Ci (mg/L)",
    "ce": "Ce (mg/L)",
    "mass_per_volume": "M/V (kg/L)",
}
# Timed in the browser, from the click until the frame after the answer is in place.
TIME_OF_CLICK = """button => new Promise(done => {
    const answer = document.getElementById("answer"), start = performance.now();
    button.click();
    new MutationObserver((_, observer) => {
        if (answer.getAttribute("aria-busy") === "false") {
            observer.disconnect();
            requestAnimationFrame(() => done((performance.now() - start) / 1000));
        }
    }).observe(answer, {attributes: true});
})"""
TIME_OF_SCROLL = """(sheet, share) => new Promise(done => {
    const start = performance.now();
    new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(() => done((performance.now() - start) / 1000));
    }).observe(sheet, {childList: true, subtree: true});
    sheet.scrollTop = share * sheet.scrollHeight;
})"""


def exclude_row(page: Page, row: int) -> float:
    """A click that changes the recipe, so that the sheet is read and fitted again."""
    page.locator(f'tr[data-row="{row}"] th button').click()
    return page.locator("dialog[open] button.main").evaluate(TIME_OF_CLICK)


def measure(page: Page, folder: Path, isotherms: int, form: str) -> None:
    tubes = simulate(lambda c: 2 * c**0.8, LEVELS, doses=1, replicates=3, number=isotherms)
    path = folder / f"{isotherms}-{form}.csv"
    tubes[list(HEADERS)].rename(columns=HEADERS).to_csv(path, index=False, float_format="%.5g")
    page.locator("#file").set_input_files(path)
    page.get_by_text(path.name).first.wait_for()
    page.wait_for_selector('#answer[aria-busy="false"] .plot')
    page.locator("#form").select_option(form)
    page.wait_for_selector('#answer[aria-busy="false"]')

    def fit() -> None:
        options = {"mass_per_volume": "mass_per_volume", "form": form, "method": "auto"}
        fit_isotherms(tubes, by="isotherm", **options)

    clicks, fits = [], []
    for turn in range(ROUNDS):
        clicks.append(exclude_row(page, row=2 + 2 * turn))
        fits.append(time_in_turn(fit, rounds=1)[0, 0])
    print(
        f"{isotherms:5,} isotherms, {form:10}: click to answer {np.median(clicks):.2f} s "
        f"(slowest {max(clicks):.2f} s), bare fit {np.median(fits):.3f} s, "
        f"ratio {ratio(np.array(clicks), np.array(fits))}"
    )
    if len(tubes) >= 20_000:
        sheet = page.locator("#sheet")
        jumps = [sheet.evaluate(TIME_OF_SCROLL, share) for share in np.linspace(0.1, 1, ROUNDS)]
        print(f"A jump within {len(tubes):,} rows is drawn in {1000 * np.median(jumps):.0f} ms")


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        print("Skipped: there is no chromium on the PATH.")
        return
    warnings.simplefilter("ignore", FreundlichWarning)
    command = [sys.executable, "-m", "statsmodels_freundlich", "app", "--no-browser"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
        tempfile.TemporaryDirectory() as folder,
    ):
        try:
            page = playwright.chromium.launch(executable_path=chromium).new_page()
            page.set_default_timeout(120_000)
            page.goto(server.stdout.readline().strip())
            page.wait_for_selector("#start")
            for isotherms in (1, 25):
                for form in ("freundlich", "langmuir"):
                    measure(page, Path(folder), isotherms, form)
            measure(page, Path(folder), 1334, "freundlich")
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
