"""Go through the four flows of the pages at URL: URL FAULTY_FILE [FOLDER_FOR_SCREENSHOTS]."""
import shutil
import sys
from pathlib import Path

import openpyxl
from playwright.sync_api import expect, sync_playwright

url, faulty, *shots = sys.argv[1:]
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


def look(page, name):
    """The page fits a phone's width, and takes no markup from the data."""
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 860})
        assert page.evaluate("document.documentElement.scrollWidth") <= width, f"{name} is too wide for {width}"
        for folder in shots:
            page.screenshot(path=f"{folder}/{name}-{width}.png")
    expect(page.locator("img")).to_have_count(0)


def check_a_delivery(page):
    assert "default-src 'none'" in page.goto(url).headers["content-security-policy"]
    page.set_input_files("#file", faulty)
    expect(page.locator(".finding")).to_have_count(4)
    expect(page.locator(".source li.violation")).to_have_count(4)
    look(page, "check")
    with page.expect_download() as download:
        page.get_by_text("Download the report").press("Enter")
    download.value.save_as("report.html")

    book = openpyxl.Workbook()
    book.active.title = "ItemOfSupplyDefinition"
    book.active.append(["id", "itemOfSupplyName"])
    book.active.append(["<img src=x>"])
    book.save("delivery.xlsx")
    drop = "bytes => { const data = new DataTransfer(); data.items.add(new File([new Uint8Array(bytes)], 'delivery.xlsx')); return data }"
    page.dispatch_event("#drop", "drop", {"dataTransfer": page.evaluate_handle(drop, list(Path("delivery.xlsx").read_bytes()))})
    expect(page.locator(".place")).to_have_text("delivery.xlsx: ItemOfSupplyDefinition!B2")
    look(page, "check-workbook")

    tables = {"ItemOfSupplyDefinition": "id;itemOfSupplyName\na;RÖR", "DimensionInformation": "id;itemOfSupplyDefinition\nb;a\nc;lost"}
    page.set_input_files("#file", [{"name": f"{name}.csv", "mimeType": "application/vnd.ms-excel", "buffer": text.encode()} for name, text in tables.items()])
    expect(page.locator(".place")).to_have_text("DimensionInformation.csv:3: cell B3")
    expect(page.locator(".source")).to_have_count(2)

    page.fill("#text", "<img src=x> no")
    page.get_by_role("button", name="Check").press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("pasted:1:1")

    page.goto(Path("report.html").resolve().as_uri())
    look(page, "report")
    page.fill("#filter", "millimetre")
    expect(page.locator(".finding:visible")).to_have_count(1)


def browse_the_library(page):
    page.goto(f"{url}/rdl")
    page.locator("summary", has_text="width").press("Enter")
    expect(page.locator(".tree .tree")).to_contain_text("<img src=x")
    assert page.locator("progress").count() > 3
    look(page, "library")
    page.fill("#q", "DEEP")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="deep width").press("Enter")
    expect(page.locator("main")).to_contain_text("DimensionInformation.Bredd: rdl-class")
    expect(page.locator("tbody tr")).to_have_count(50)
    look(page, "term")
    page.get_by_role("link", name="Next").press("Enter")
    expect(page.locator("tbody tr")).to_have_count(10)


def read_a_template(page):
    page.goto(f"{url}/templates")
    look(page, "templates")
    page.get_by_role("link", name="swedef:Mounting").press("Enter")
    expect(page.locator("main")).to_contain_text("inferior-object-required")
    look(page, "template")
    page.locator("svg a", has_text="swedef:PhysicalElement").click()
    expect(page.locator("h1")).to_have_text("swedef:PhysicalElement")


def run_a_query(page):
    page.goto(f"{url}/query")
    page.get_by_role("link", name="dimensions").press("Enter")
    expect(page.locator("#results tbody tr")).to_have_count(61)
    look(page, "query")
    page.fill("#query", "SELECT * { ?part swedef:suppliersPartId ?id }")
    page.keyboard.press("Control+Enter")
    expect(page.locator("#results tbody tr")).to_have_count(1)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert "4711-020" in Path(download.value.path()).read_text()
    page.locator("#results a").click()
    expect(page.locator("main")).to_contain_text("Bränslepump 24 V")
    look(page, "node")


with sync_playwright() as playwright:
    page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET).new_page()
    faults = []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    for flow in (check_a_delivery, browse_the_library, read_a_template, run_a_query):
        flow(page)
    assert not faults, faults
print("ok")
