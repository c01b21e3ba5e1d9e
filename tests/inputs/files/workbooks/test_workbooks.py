"""What a workbook hides is named, in each of its formats."""

import io
import re
import struct
import zipfile
from pathlib import Path

import pytest

from solver.inputs.files.workbooks.xlsx import inspect_xlsb
from tests.inputs.reading.bakery import BAKERY, assert_reads_as, read, refusal
from tests.sample_files import said, workbook, zipped

ROWS = [line.split(",") for line in BAKERY["demand.csv"].splitlines()]
OPEN_DOCUMENT = "urn:oasis:names:tc:opendocument:xmlns"


def as_demand(data, suffix="xlsx"):
    return {"demand": None, f"demand.{suffix}": data}


def test_hidden_rows_and_columns_are_used_and_named_unless_a_setting_leaves_them_out():
    def hide(book):
        book.worksheets()[0].set_row(2, options={"hidden": True})
        book.worksheets()[0].set_column(3, 9, options={"hidden": True})

    files = as_demand(workbook({"demand": ROWS}, hide))
    assert_reads_as(files, saying="Hidden in the workbook, and used: row 3; column D.")
    assert read(settings="setting,value\nhidden_rows,leave_out", **files).demand[1].tolist() == [[12], [0]]


def test_a_hidden_sheet_is_left_out_and_named_unless_a_setting_keeps_it():
    book = workbook(
        {"demand": ROWS, "vehicles": [["vehicle", "count"], ["van", 2]]},
        lambda book: book.worksheets()[1].hide(),
    )
    assert_reads_as(as_demand(book), saying="Hidden sheets are left out: “vehicles”")
    assert read({"hidden_sheets": "keep"}, **as_demand(book)).fleet.count[0] == 2


@pytest.mark.parametrize("value", [b"", b"<v/>", b"<v></v>"])
def test_a_formula_with_no_stored_value_is_no_blank(value):
    book = workbook({"demand": ROWS}, lambda book: book.worksheets()[0].write_formula("D2", "=C2+6"))
    assert "never to have been calculated" in said(read(**as_demand(book)))
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {
            name: re.sub(rb"(?<=</f>)<v>0</v>", value, archive.read(name)) for name in archive.namelist()
        }
    assert "row 2, column 2027-03-16: This is a formula with no stored value" in refusal(
        **as_demand(zipped(parts))
    )


def test_an_xls():
    data = Path(__file__).with_name("faulty.xls").read_bytes()
    assert "row 2, column 2027-03-16: “#DIV/0!” is a spreadsheet's error" in refusal(**as_demand(data, "xls"))
    assert "left out: row 2" in said(read({"hidden_rows": "leave_out"}, **as_demand(data, "xls")))


def ods(cell, row_attributes=""):
    def row(texts, attributes="", last=""):
        cells = "".join(
            f'<table:table-cell office:value-type="string"><text:p>{t}</text:p></table:table-cell>'
            for t in texts
        )
        return f"<table:table-row {attributes}>{cells}{last}</table:table-row>"

    spaces = " ".join(
        f'xmlns:{name}="{OPEN_DOCUMENT}:{name}:1.0"' for name in ("office", "table", "text", "calcext")
    )
    rows = row(ROWS[0]) + row(ROWS[1][:3], row_attributes, cell) + "".join(map(row, ROWS[2:]))
    table = f'<table:table table:name="demand">{rows}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    content = f"<office:document-content {spaces}>{body}</office:document-content>"
    files = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
    }
    return as_demand(zipped(files | {"content.xml": content}), "ods")


def test_an_ods():
    failed = 'table:formula="of:=NA()" office:value-type="string" office:string-value=""'
    failed += ' calcext:value-type="error"'
    assert "“#N/A”" in refusal(**ods(f"<table:table-cell {failed}><text:p>#N/A</text:p></table:table-cell>"))
    assert "no stored value" in refusal(**ods('<table:table-cell table:formula="of:=1+1"/>'))
    sound = '<table:table-cell table:formula="of:=9+9" office:value-type="float" office:value="18"/>'
    assert_reads_as(ods(sound, 'table:visibility="filter"'), saying="and used: row 2")


def test_the_records_of_an_xlsb():
    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = bytes(8) + wide("rId1") + wide("demand")
    row = struct.pack("<IIHBB", 4, 0, 300, 0, 0x10) + bytes(5)
    files = {
        "xl/workbook.bin": bytes([0x9C, 1, len(sheet)]) + sheet,
        "xl/_rels/workbook.bin.rels": '<links><Relationship Id="rId1" Target="s.bin"/></links>',
        "xl/s.bin": bytes([0, len(row)]) + row + bytes([3, 9]) + struct.pack("<IIB", 2, 0, 42),
    }
    unseen = inspect_xlsb(zipfile.ZipFile(io.BytesIO(zipped(files))))["demand"]
    assert (unseen.errors, unseen.rows) == ({(4, 2): "#N/A"}, [range(4, 5)])


def test_a_web_page_saved_as_xls():
    page = """<!DOCTYPE html><meta charset="windows-1250"><style>td {color: red}</style>
    <table><tr><td>Orders of Plzeň</table>
    <TABLE><tr><th rowspan=2>Shop<th colspan=2>2027-03-15<th colspan="2">2027-03-16
    <tr><th>spelt<th>roll<th>spelt<th>roll
    <tr><td><b>Nord</b><td>12<td>60<td>18<td>48<tr><td>Ost<td>6<td>24<td>&nbsp;<td>36<tr><td>West<td>9<td><td>3"""
    assert_reads_as(as_demand(page.encode("cp1250"), "xls"), saying="web page")
    assert "no table in it" in refusal(**as_demand("<html><p>Sign in first", "xls"))


def test_excels_old_xml_saved_as_xls():
    rows = "".join(
        f"<Row>{''.join(f'<Cell><Data>{text}</Data></Cell>' for text in row)}</Row>" for row in ROWS
    )
    rows = rows.replace("<Cell><Data>0</Data></Cell>", '<Cell ss:Index="4"/>')
    book = f'<Workbook><Worksheet ss:Name="demand"><Table>{rows}</Table></Worksheet></Workbook>'
    assert_reads_as(as_demand(f'<?xml version="1.0"?>{book}', "xls"))
