//! Workbooks, which are made here from the text of their sheets.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;

use crate::support::{assert_has, legs, try_import};

/// One table in the other formats, as `tests/checks/limit_files.py` writes it.
pub const XLS: &[u8] = include_bytes!("fixtures/counts.xls");
pub const XLSB: &[u8] = include_bytes!("fixtures/counts.xlsb");
pub const ODS: &[u8] = include_bytes!("fixtures/counts.ods");

/// The names of an archive's parts, and their contents.
pub fn parts(bytes: &[u8]) -> (Vec<String>, Vec<Vec<u8>>) {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let count = archive.len();
    let part = |index| {
        let (mut part, mut contents) = (archive.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut contents).unwrap();
        (String::from_utf8_lossy(part.name_raw()).into_owned(), contents)
    };
    (0..count).map(part).unzip()
}

pub fn archive(names: &[String], parts: &[Vec<u8>]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, part) in names.iter().zip(parts) {
        archive.start_file(name, options).unwrap();
        archive.write_all(part).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The XML of a sheet with these comma-separated rows.
pub fn sheet(table: &str) -> String {
    let mut xml = "<worksheet><sheetData>\n".to_owned();
    for (line, row) in table.lines().zip(1..) {
        xml += &format!("<row r=\"{row}\">\n");
        for (cell, column) in line.split(',').zip('A'..).filter(|(cell, _)| !cell.is_empty()) {
            xml += &match cell.parse::<f64>() {
                Ok(_) => format!("<c r=\"{column}{row}\"><v>{cell}</v></c>\n"),
                _ => format!("<c r=\"{column}{row}\" t=\"inlineStr\"><is><t>{cell}</t></is></c>\n"),
            };
        }
        xml += "</row>\n";
    }
    xml + "</sheetData></worksheet>"
}

/// An `.xlsx` file of named sheets, given as XML.
pub fn pack(sheets: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind: &str, target: &str| {
        format!("<Relationship Id=\"r{id}\" Type=\"{kinds}/{kind}\" Target=\"{target}\"/>")
    };
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: &[u8]| {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    };
    let (mut list, mut links) = (String::new(), String::new());
    for ((name, xml), id) in sheets.iter().zip(1..) {
        list += &format!("<sheet name=\"{name}\" sheetId=\"{id}\" r:id=\"r{id}\"/>");
        links += &link(id, "worksheet", &format!("worksheets/{id}.xml"));
        add(&format!("xl/worksheets/{id}.xml"), xml.as_ref());
    }
    let root = link(0, "officeDocument", "xl/workbook.xml");
    let book = format!("<workbook xmlns:r=\"{kinds}\"><sheets>{list}</sheets></workbook>");
    add("_rels/.rels", format!("<Relationships>{root}</Relationships>").as_bytes());
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>").as_bytes());
    add("xl/workbook.xml", book.as_bytes());
    archive.finish().unwrap().into_inner()
}

/// The south leg's row of the report, or the error.
fn south(tables: &[(&str, &str)], node: Option<&str>) -> String {
    let sheets: Vec<_> = tables.iter().map(|&(name, table)| (name, sheet(table))).collect();
    match try_import(&[pack(&sheets)], node) {
        Ok(import) => legs(&import).into_iter().find(|leg| leg.starts_with("south")).unwrap(),
        Err(error) => error.to_string(),
    }
}

const MORNING: &str = "time,NBL,NBT\n7:00,1,2\n";
const EVENING: &str = "time,NBL,NBT\n17:00,10,20\n";

#[test]
fn sheets_of_hours_days_or_classes_are_one_count() {
    let sum = "time,NBL,NBT\n7:00,2,4\n";
    for (tables, totals) in [
        (&[("Notes", "Sunny"), ("Sheet2", ""), ("Data", MORNING)][..], "south 1 2 0 0"),
        (&[("AM Peak", MORNING), ("PM Peak", EVENING)], "south 11 22 0 0"),
        (&[("2024-05-14", MORNING), ("2024-05-15", MORNING)], "south 2 4 0 0"),
        (
            &[("Lights", MORNING), ("Buses", MORNING), ("Totals", sum), ("Bicycles", sum)],
            "south 2 4",
        ),
    ] {
        assert_has(&south(tables, None), &[totals]);
    }
}

#[test]
fn other_sheets_may_be_other_sites() {
    let tables = [("Mill", MORNING), ("Quay", EVENING)];
    assert_has(&south(&tables, None), &["choose one with --node: Mill, Quay"]);
    assert_has(&south(&tables, Some("Quay")), &["south 10 20 0 0"]);
}

#[test]
fn a_fault_names_its_sheet_and_row() {
    let tables = [("AM", MORNING), ("PM", "\n\ntime,NBL,NBT\n17:00,1,x\n")];
    assert_has(&south(&tables, None), &["sheet \"PM\", row 4, column 3"]);
}

#[test]
fn a_stray_cell_in_the_far_corner_costs_little() {
    let stray = "<row r=\"1048576\"><c r=\"XFD1048576\"><v>1</v></c></row></sheetData>";
    let book = pack(&[("Data", sheet(MORNING).replace("</sheetData>", stray))]);
    assert_has(&try_import(&[book], None).unwrap_err().to_string(), &["row 1048576"]);
}

#[test]
fn every_format_gives_the_same_counts() {
    for book in [XLS, XLSB, ODS] {
        assert_has(&legs(&try_import(&[book], None).unwrap()).concat(), &["south 4 6 0 0"]);
    }
}

#[test]
fn repeats_in_open_document_are_measured_before_they_are_written_out() {
    let with_row = |rows: u64, columns: u64, kind: &str| {
        let row = format!(
            "<table:table-row table:number-rows-repeated='{rows}'><table:table-cell \
             table:number-columns-repeated='{columns}' {kind}/></table:table-row></table:table>"
        );
        let (names, mut parts) = parts(ODS);
        let content = parts.last_mut().unwrap();
        *content = String::from_utf8_lossy(content).replace("</table:table>", &row).into_bytes();
        try_import(&[archive(&names, &parts)], None).map_err(|error| error.to_string())
    };
    assert_has(&legs(&with_row(1_000_000, 16_384, "").unwrap()).concat(), &["south 4 6 0 0"]);
    assert_has(&with_row(5000, 5000, "office:value='1'").unwrap_err(), &["16777216 cells"]);
    let long = format!("office:string-value='{}'", "x".repeat(30_000));
    assert_has(&with_row(100, 100, &long).unwrap_err(), &["256 MiB"]);
}
