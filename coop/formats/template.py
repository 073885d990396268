"""A blank planning workbook."""

import io
from pathlib import Path

from coop.errors import InputError
from coop.formats.text import naming

# Each heading, with the help that a spreadsheet shows for it.
SHEETS = {
    "Orders": {
        "Order": "A name of its own for each order.",
        "Product": "One of the products on the sheet Routings.",
        "Quantity": "The number of pieces.",
        "Release": "Optional: the earliest start, such as 2027-03-01 06:00.",
        "Due": "Optional: when the order should be done. A date alone means the end of that day.",
        "Weight": "Optional: what a minute late costs, against the other orders. The default is 1.",
        "After": "Optional: the orders that must be done first, with commas between them.",
    },
    "Routings": {
        "Product": "A row for each step of each product.",
        "Step": "A number, such as 10, 20, 30. Rows with the same step are alternatives.",
        "Work centre": "A work centre or a machine. For a choice, write Saw|Laser.",
        "Minutes per piece": "It is multiplied by the order's quantity.",
        "Minutes per lot": "Optional: a time that does not depend on the quantity, as in an oven.",
        "Setup minutes": "Optional: the time to set the machine up for an order.",
        "Transport minutes": "Optional: the time from the end of this step until the next can start.",
    },
    "Machines": {
        "Machine": "A row for each machine. If the sheet is empty, each work centre is one machine.",
        "Work centre": "A step at a work centre may run on any of its machines.",
    },
    "Changeovers": {
        "Work centre": "A work centre or a machine. Leave it empty for all machines.",
        "From": "The product before, or * for any.",
        "To": "The product after, or * for any.",
        "Minutes": "It adds to the step's own setup.",
    },
    "Downtime": {
        "Machine": "A machine or a work centre.",
        "Start": "Such as 2027-03-02 10:00.",
        "End": "Such as 2027-03-02 14:00.",
    },
    "Calendar": {
        "Day": "Start, a weekday, a range such as Mon-Fri, or Holiday. Add rows for more shifts and holidays.",
        "From": "When the plan starts, such as 2027-03-01 06:00; when a shift starts, such as 06:00; or a holiday.",
        "To": "When a shift ends, or the last of several holidays. With no shifts at all, work goes round the clock.",
    },
}
_CALENDAR_ROWS = ("Start", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday", "Holiday")


def write_template(path: Path) -> None:
    with naming(path):
        if path.suffix.lower() != ".xlsx":
            raise InputError("the name must end in .xlsx")
        content = _workbook()
        try:
            file = path.open("xb")
        except FileExistsError:
            raise InputError("this file exists, and is left as it is; choose another name") from None
        try:
            with file:
                file.write(content)
        except OSError:
            path.unlink()  # Or half a workbook would stand in the way of the next try.
            raise


def _workbook() -> bytes:
    from openpyxl import Workbook
    from openpyxl.comments import Comment
    from openpyxl.styles import Font

    # Columns of dates get no format, which would show a time of day in a date that was typed without one.
    book = Workbook()
    book.remove(book.active)
    for title, headings in SHEETS.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column, (heading, text) in enumerate(headings.items(), 1):
            cell = sheet.cell(1, column, heading)
            cell.font, cell.comment = Font(bold=True), Comment(text, "coop", height=90, width=280)
            sheet.column_dimensions[cell.column_letter].width = 19
    for label in _CALENDAR_ROWS:
        book["Calendar"].append([label])
    book.save(content := io.BytesIO())
    return content.getvalue()
