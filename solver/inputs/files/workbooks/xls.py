"""Look into the sheets of an .xls workbook for what the reader of values passes over."""

import io

import xlrd

from solver.inputs.files.workbooks.hidden_content import HiddenContent, zero_pattern


def inspect_xls(data: bytes) -> dict[str, HiddenContent]:
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,
    )
    return {sheet.name: _inspect(sheet) for sheet in book.sheets()}


def _inspect(sheet: xlrd.sheet.Sheet) -> HiddenContent:
    errors = {
        (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
        for row in range(sheet.nrows)
        if xlrd.XL_CELL_ERROR in sheet.row_types(row)
        for column, kind in enumerate(sheet.row_types(row))
        if kind == xlrd.XL_CELL_ERROR
    }
    rows, columns = (
        [range(i, i + 1) for i, info in infos.items() if info.hidden]
        for infos in (sheet.rowinfo_map, sheet.colinfo_map)
    )
    formats = sheet.book.format_map
    patterns = [zero_pattern(formats[xf.format_key].format_str or "") for xf in sheet.book.xf_list]
    padded = {
        (row, column): pattern
        for row in range(sheet.nrows if any(patterns) else 0)
        for column in range(sheet.row_len(row))
        if (pattern := patterns[sheet.cell_xf_index(row, column)])
    }
    return HiddenContent(errors, rows, columns, padded)
