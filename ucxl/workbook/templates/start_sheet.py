"""The sheet that a reader sees first."""

from xlsxwriter.worksheet import Worksheet

from ucxl.workbook.templates import style
from ucxl.workbook.templates.additions import ADDITIONS
from ucxl.workbook.templates.examples import Template
from ucxl.workbook.templates.input_sheets import OPTIONAL_TABLES
from ucxl.workbook.templates.style import Book

SHEET_GUIDE = {
    "Units": "One row per generating unit. Only pmax and a running cost are needed. Add units under the last row.",
    "Demand": "One row per period, in MW. Add periods under the last row.",
    "Settings": "Reserve, how close to the optimum to go, and how long to search.",
    "Summary": "The cost, charts of dispatch and prices, and a table of the first periods.",
    "Schedule": "Each unit's output in each period. One formula, =UC_SOLVE(), fills the sheet.",
    "Commitment": "Which units are on.",
    "Prices": "The marginal cost of energy and of reserve.",
    "Unit results": "Each unit's energy, starts, hours run, cost, revenue and make-whole shortfall.",
    "Period results": "Reserve, shortfalls, curtailment, emissions and each storage unit's charge, by period.",
    "Compare": "Each method's cost and time, beside the proven optimum.",
    "Scenario results": "Each scenario's cost, shortfalls and emissions. Every scenario takes a solve of its own.",
    "Why": "Name a unit and a period to learn why it is on, or off.",
    "Details": "Cost by kind, the proven lower bound, warnings, and notes on what was assumed.",
    "Flows": "Each line's MW, with congested lines marked, and their shadow prices.",
    "Bus prices": "The marginal cost of energy at each bus.",
    "Reserve awards": "Who holds each reserve product, and its price.",
    "Limit results": "How much of each limit was used, and what relaxing it would save.",
    **{table.sheet: table.help for table in OPTIONAL_TABLES},
    "Help": "What each column means. Selecting a column's header shows the same text.",
}
_TYPED = {"font_name": "Courier New"}
RECALCULATING = (
    "The results are formulas. Excel needs the ucxl add-in to calculate them, or they turn to #NAME?.",
    "In LibreOffice Calc, install the extension: ucxl addin install --libreoffice. Without it, only Summary shows.",
    "Protected View and most viewers show the saved results.",
    "To get new results with no add-in, save and close this file, and run:",
)


def fill_start(book: Book, sheet: Worksheet, template: Template) -> None:
    """Guide the reader to the sheets that the book has by now."""
    names = [other.name for other in book.worksheets() if other is not sheet and not other.hidden]
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 1)
    sheet.set_column("A:A", 17)
    sheet.set_column("B:B", 100)
    sheet.write("A1", template.title, book.style(style.TITLE))
    sheet.write_string("A2", template.about, book.style(style.NOTE))
    sheet.write("A4", "Start here", book.style(style.HEADING))
    sheet.write("A5", "Yellow cells", book.style(style.INPUT))
    sheet.write("B5", "are yours to change. They take numbers or formulas. A blank cell takes the default.")
    for row, name in enumerate(names, 6):
        sheet.write_url(row, 0, f"internal:'{name}'!A1", string=name)
        sheet.write(row, 1, SHEET_GUIDE[name])
    row = len(names) + 7
    sheet.write(row, 0, "Getting new results", book.style(style.HEADING))
    sheet.write_column(row + 1, 0, RECALCULATING)
    sheet.write(row + len(RECALCULATING) + 1, 0, "ucxl recalc FILE.xlsx", book.style(_TYPED))
    row += len(RECALCULATING) + 3
    sheet.write(row, 0, "More sheets, when you need them", book.style(style.HEADING))
    sheet.write(
        row + 1, 0, "Choose Add sheets on the ucxl tab. Or close this file, and run this with a name from below:"
    )
    sheet.write(row + 2, 0, "ucxl new FILE.xlsx --add storage", book.style(_TYPED))
    for at, (name, addition) in enumerate(ADDITIONS.items(), row + 3):
        sheet.write_row(at, 0, [name, addition.about], book.style(style.NOTE))
    if template.remarks:
        row += len(ADDITIONS) + 4
        sheet.write(row, 0, "When this workbook was made", book.style(style.HEADING))
        for at, remark in enumerate(template.remarks, row + 1):
            sheet.write_string(at, 1, remark, book.style(style.WRAP))
