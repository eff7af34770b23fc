"""XLSX, XLS and ODS workbooks, read as a person sees them."""

from .book import Workbook, choose_sheet, likely_sheets, open_workbook

__all__ = ["Workbook", "choose_sheet", "likely_sheets", "open_workbook"]
