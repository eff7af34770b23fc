"""One list of rows, saved in each format that people use."""

import csv
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import xlwt


def save(path, rows, *, encoding="utf-8", delimiter=","):
    """Write a list of rows, or for a workbook perhaps a dict of them by sheet."""
    if path.suffix in WORKBOOKS:
        WORKBOOKS[path.suffix](path, rows if isinstance(rows, dict) else {"Sheet1": rows})
    else:
        with path.open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def _xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)


def _xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell != "":
                    sheet.write(number, column, cell)
    book.save(path)


def _ods_cell(cell):
    if cell == "":
        return "<table:table-cell/>"
    if isinstance(cell, str):
        text = f"<text:p>{escape(cell)}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
    return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'


def _ods(path, sheets):
    def table(name, rows):
        lines = ("".join(map(_ods_cell, row or [""])) for row in rows)
        body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
        return f'<table:table table:name="{name}">{body}</table:table>'

    save_ods(path, "".join(table(name, rows) for name, rows in sheets.items()))


def save_ods(path, tables, prologue=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f"{prologue}<office:document-content><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


WORKBOOKS = {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}
