//! `<table>`: measured data, as spreadsheets save them.

use harelay_systems::{System, SystemLoader};

use crate::harness::{Folder, assert_near, document, number_at, samples};

fn folder(attributes: &str, data: impl AsRef<[u8]>) -> Folder {
    let text = document(&format!(r#"<table name="x" src="data.csv" {attributes}/>"#));
    Folder::new().with("data.csv", data).with("system.xml", text)
}

#[track_caller]
fn table(attributes: &str, data: impl AsRef<[u8]>) -> System {
    let system = folder(attributes, data).load("system.xml").unwrap();
    assert_eq!(system.warnings(), []);
    system
}

fn values<const N: usize>(mut system: System, times: [f64; N]) -> [f64; N] {
    times.map(|time| number_at(&mut system, "x.out", time))
}

#[track_caller]
fn assert_refused(attributes: &str, data: &str, place: &str, message: &str) {
    let error = folder(attributes, data).load("system.xml").unwrap_err().to_string();
    assert!(error.contains(place) && error.contains(message), "{data:?}: {error}");
}

#[test]
fn a_table_is_linear_between_its_rows_and_constant_outside_them() {
    let system = table("", "time,x\n2,10\n4,20\n8,0\n");
    assert_eq!(values(system, [0.0, 2.0, 3.0, 7.0, 99.0]), [10.0, 10.0, 15.0, 5.0, 0.0]);
}

#[test]
fn a_table_that_holds_keeps_each_value_until_the_next_row() {
    let system = table(r#"interpolation="hold""#, "2,10\n4,20\n");
    assert_eq!(values(system, [0.0, 3.9, 4.0]), [10.0, 10.0, 20.0]);
}

#[test]
fn a_repeated_time_is_a_jump_and_each_time_has_one_message() {
    let data = "0,0\n2,2\n2,10\n4,12\n";
    assert_eq!(values(table("", data), [1.5, 2.0, 3.0]), [1.5, 10.0, 11.0]);
    assert_eq!(samples(&mut table("", data), "x.out", 9.0).len(), 3);
}

#[test]
fn a_run_may_begin_between_two_rows() {
    assert_eq!(values(table("", "-4,9\n-2,0\n2,4\n"), [0.0, 1.0]), [2.0, 3.0]);
}

#[test]
fn the_ways_in_which_spreadsheets_save_give_the_same_signal() {
    let utf16: Vec<u8> = "\u{feff}t\t°C\r\n0\t-1,5\r\n10\t2000\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let texts = [
        "t,°C\n0,-1.5\n10,2000",
        "\u{feff}t;°C\r\n0;-1,5\r\n10;2000\r\n",
        "t\t°C\r0\t-1.5\r10\t2e3\r",
        "t,°C\n0,\"-1,5\"\n10,\"2,0E+03\"\n",
        "sep=|\nt|°C\n0|-1,5\n10|2000\n",
        "Weather, Berlin\n\nt;°C\n0;-1,5\n10;2000\n",
        "2024;;\nStation;17;\n;;\nt;°C;\n;;\n0;-1,5;\n;;\n10;2000;\n;;\n",
        " t , \"°C\" \n 0 , −1.5 \n 10 , +2000 \n",
        "t;°C\ns;degrees\n0;-1,5\n10;2.000\n",
        "t;°C\n0;-1,5\n10;2\u{a0}000,0\n",
        "t,°C\n0,-1.5\n10,\"2,000\"\n",
        "t,note,°C,other\n0,\"cold;\nand wet\",-1.5,\n10,,2000,n/a\n",
    ];
    let mut files: Vec<Vec<u8>> = texts.map(Vec::from).into();
    files.extend([utf16, b"t;\xb0C\n0;-1,5\n10;2000\n".to_vec()]);
    for data in files {
        let found = values(table(r#"column="°C""#, &data), [0.0, 10.0]);
        assert_eq!(found, [-1.5, 2000.0], "{}", String::from_utf8_lossy(&data));
    }
}

#[test]
fn a_file_without_a_header_has_numbered_columns() {
    assert_eq!(values(table(r#"column="3""#, "0;1,5;2,5\n"), [0.0]), [2.5]);
    assert_eq!(values(table("", "Title\n0,5;1,5\n"), [0.0]), [1.5]);
    assert_refused(r#"column="1""#, "0,1,2\n", "system.xml:1:", "from 2 to 3; 1 is the time");
}

#[test]
fn letter_case_counts_only_where_it_tells_two_columns_apart() {
    assert_eq!(values(table(r#"column="flow""#, "t,FLOW,p\n0,1,2\n"), [0.0]), [1.0]);
    assert_eq!(values(table(r#"column="p""#, "t,P,p\n0,1,2\n"), [0.0]), [2.0]);
}

#[test]
fn a_column_that_is_not_clear_is_refused_at_the_element() {
    assert_refused("", "t,a,b\n0,1,2\n", "system.xml:1:", "choose from a, b");
    assert_refused(r#"column="tmp""#, "t,temp\n0,1\n", "system.xml:1:", "did you mean `temp`");
    assert_refused(r#"column="a""#, "t,a,a\n0,1,2\n", "system.xml:1:", "2 and 3 are both called");
}

#[test]
fn each_fault_in_the_data_is_named_at_its_cell() {
    for (data, place, message) in [
        ("t,x\n0,1\n\n5,2\n4,3\n", "5:1", "the time goes back"),
        ("t,x\r\n0,1\r\n1,n/a\r\n", "3:3", "`n/a` is not a number"),
        ("t,x\n0,n/a\n1,2\n", "2:3", "`n/a` is not a number"),
        ("t;x\n0;\n1;2\n", "2:3", "nothing in column 2"),
        ("t,x\n0,1\n1\n", "3:2", "nothing in column 2"),
        ("t,x\n,1\n1,2\n", "2:1", "no time"),
        ("t,x\n#VALUE!,#VALUE!\n1,2\n", "2:1", "`#VALUE!` is not a number"),
        ("t,x\n0,NaN\n", "2:3", "not a finite number"),
        ("t,x\n0,1e999\n", "2:3", "not a finite number"),
        ("t,x\n1e12,1\n", "2:1", "past the limit"),
        ("t;x\n12:30;1\n", "2:1", "a number of seconds"),
        ("t,x\n0,1\nTotal,1\n", "3:1", "`Total` is not a number"),
        ("t,x,note\n0,1,\"oh\n1,2,\n", "2:5", "quotation mark is not closed"),
        (",time,x\n0,60,1\n", "1:2", "the time must be the first column"),
        ("t,x\n", "1:1", "no row with a time and a value"),
        ("t,x\n0,1,5\n", "2:5", "3 cells, and the header has 2"),
        ("t;x\n0;1,5\n1;2.5\n", "3:3", "decimal marks are mixed"),
        ("t;x\n0;1,000\n", "2:3", "thousands separator"),
        ("t\tx\n0\t1.000\n", "2:3", "thousands separator"),
        ("t,x\n0,\"1,000\"\n", "2:3", "thousands separator"),
    ] {
        assert_refused(r#"column="x""#, data, &format!("data.csv:{place}:"), message);
    }
    assert_refused("", "0,1\n1,1,5\n", "data.csv:2:5", "3 cells, and the first row has 2");
    assert_refused("", "t,x\n0,\n1,2\n", "data.csv:2:3", "nothing in column 2");
}

#[test]
fn an_attribute_another_column_or_the_separator_settles_the_decimal_mark() {
    assert_eq!(values(table(r#"decimal=",""#, "0;1,250\n"), [0.0]), [1.25]);
    assert_eq!(values(table(r#"decimal="." separator=";""#, "0;1,250\n"), [0.0]), [1250.0]);
    assert_eq!(values(table(r#"column="2""#, "0;1,250;0,5\n"), [0.0]), [1.25]);
    assert_eq!(values(table("", "0,1.250\n"), [0.0]), [1.25]);
    assert_refused(r#"decimal=".""#, "0;1,5\n", "data.csv:1:3", "with a decimal point");
}

#[test]
fn the_file_is_listed_once_and_a_new_run_does_not_read_it() {
    let folder = folder(r#"count="2" column="2 $$""#, "t,2 $\n0,0\n10,10\n");
    let system = folder.load("system.xml").unwrap();
    assert_eq!(system.files().iter().filter(|file| file.ends_with("data.csv")).count(), 1);
    drop(folder);
    assert_near(number_at(&mut system.restart().unwrap(), "x[1].out", 2.5), 2.5, 1e-12);
}

#[test]
fn a_table_may_not_reach_out_of_the_folder() {
    let folder = Folder::new()
        .with("data.csv", "0,1")
        .with("own/system.xml", document(r#"<table name="x" src="../data.csv"/>"#));
    assert!(folder.load("own/system.xml").unwrap_err().to_string().contains("--allow-read"));
}

#[test]
fn mutated_files_never_panic() {
    let original = "sep=;\nTitle;;\nt;\"x °\";y\n0;1,5;\"a\nb\"\n\n1,5;−2.000,5;3\n";
    let splinters = ["\"", ";", ",", ".", "\n", "\t", "é", "-", "e9", " ", "\0", "\u{feff}", ""];
    let folder = folder(r#"column="2""#, "");
    for seed in 0..1000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut pieces: Vec<String> = original.chars().map(String::from).collect();
        for _ in 0..3 {
            let at = random.usize(..pieces.len());
            pieces[at] = random.choice(splinters).unwrap().to_owned();
        }
        std::fs::write(folder.path("data.csv"), pieces.concat()).unwrap();
        if let Err(error) = SystemLoader::default().load(folder.path("system.xml")) {
            assert!(error.diagnostics()[0].place().is_some(), "seed {seed}: {error}");
        }
    }
}
