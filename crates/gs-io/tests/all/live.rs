//! Times, and questions in a live stream.

use std::io::{self, Read};

use gs_io::ErrorKind::{Ambiguous, BadRow, Invalid};
use gs_io::{Input, Source};
use gs_sketch::{Batch, Question, Stream};

use crate::support::*;

#[test]
fn times_are_numbers_or_iso_dates() {
    let timed = |text: &str| read_with(text, options(), plain().with_times(true));
    for time in ["86400", "1970-01-02", "1970-01-02 00:00:00", "1970-01-02T01:00:00+01:00"] {
        assert_eq!(timed(&format!("src,dst,Timestamp\n1,2,{time}\n")), "+1 2 @86400");
    }
    assert_eq!(timed("% sym positive\n1 2 1 7\n"), "+1 2 @7");
    assert_eq!(timed("{\"src\":1,\"dst\":2,\"time\":7.5}\n"), "+1 2 @7.5");
}

#[test]
fn times_matter_only_when_asked_for() {
    let (text, request) = ("src,dst,time\n1,2,01/02/2024\n", plain().with_times(true));
    assert_eq!(edges(text), "+1 2");
    assert_fails(&pipe(text, options()), request, Ambiguous, "--time-format '%m/%d/%Y'");
    assert_fails(&pipe("1 2\n", options()), request, Invalid, "--time");
}

#[test]
fn questions_keep_their_place() {
    let text = "?\n+ a b\n? a 7.0\n- a b\n";
    let read = pass(&pipe(text, options()), plain().with_live(true)).unwrap();
    assert_eq!(read.text(), "+a b, -a b");
    assert_eq!(
        read.questions,
        [(0, Question::Components), (1, Question::Connected("a".into(), 7.into()))]
    );
    assert_refused(text, BadRow, "only `watch` answers");
}

/// Stands for a writer that has sent nothing more yet.
struct Silent;

impl Read for Silent {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("waited for more"))
    }
}

#[test]
fn rows_arrive_before_more_is_read_or_a_later_row_fails() {
    for (text, failure) in [("+ 1 2\n?\n", "waited for more"), ("+ 1 2\n?\n+ 1\n", "line 3")] {
        let input = Input::new([Source::reader("input", text.as_bytes().chain(Silent))], options());
        let request = plain().with_live(true);
        let (mut reader, mut batch) =
            (input.open(&request, 1).unwrap().remove(0), Batch::new(&request));
        while batch.updates().is_empty() {
            assert!(reader.fill(batch.clear()).unwrap());
        }
        assert_eq!(batch.questions(), [(1, Question::Components)]);
        assert!(reader.fill(batch.clear()).unwrap_err().to_string().contains(failure));
    }
}

#[test]
fn dates_that_can_be_read_one_way_need_no_pattern() {
    let read = |times: &[&str], options| {
        let rows: String = times.iter().map(|time| format!("1\t2\t{time}\n")).collect();
        let read =
            pass(&pipe(format!("src\tdst\ttime\n{rows}"), options), plain().with_times(true));
        read.map(|read| {
            read.rows.iter().map(|row| row.time.unwrap() / 86_400.0).collect::<Vec<_>>()
        })
    };
    for time in [
        "14 Feb 1970 12:00",
        "February 14, 1970 12:00 PM",
        "14-FEB-1970 12:00:00",
        "Sat, 14 Feb 1970 13:00:00 +0100",
        "14/Feb/1970:07:00:00 -0500",
        "1970/02/14 12:00:00.000",
        "14.02.1970 12:00",
        "02/14/1970-12:00",
        "Sat Feb 14 12:00:00 1970",
    ] {
        assert_eq!(read(&[time], options()).expect(time), [44.5]);
    }
    assert_eq!(read(&["9999-12-31"], options()).unwrap(), [2_932_896.0]);
    assert_eq!(read(&["02/01/1970", "13/01/1970"], options()).unwrap(), [1.0, 12.0]);
    assert_eq!(read(&["02/01/1970", "01/13/1970"], options()).unwrap(), [31.0, 12.0]);
    for unclear in [&["13/01/1970", "01/13/1970"][..], &["13/01/70"]] {
        assert!(read(unclear, options()).unwrap_err().to_string().contains("--time-format"));
    }
    let pattern = |pattern: &str| options().with_time_format(Some(pattern.into()));
    assert_eq!(read(&["19700103"], pattern("%Y%m%d")).unwrap(), [2.0]);
    assert_eq!(read(&["02/01/70 06h"], pattern("%d/%m/%y %Hh")).unwrap(), [1.25]);
    assert!(
        read(&["1970-01-03"], pattern("%d/%m/%Y"))
            .unwrap_err()
            .to_string()
            .contains("does not fit")
    );
}

/// Gives a line at each read, as a slow writer does.
struct ByLine(std::collections::VecDeque<String>);

impl Read for ByLine {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.pop_front().unwrap_or_default().as_bytes().read(buffer)
    }
}

#[test]
fn a_question_before_the_rows_changes_nothing_in_how_they_are_read() {
    let timed = options().with_time(column("4"));
    for (rows, options, expected) in [
        ("a, b\n", options(), "+a b"),
        ("source target\na b\n", options(), "+a b"),
        ("src,dst,op\na,b,add\n", options(), "+a b"),
        ("{\"src\":\"a\",\"dst\":\"b\"}\n", options(), "+a b"),
        ("+ a b 5\n", timed.clone(), "+a b"),
        ("", timed, ""),
    ] {
        let text = format!("?\n# a remark\n?,New York,b\n{rows}?\n");
        let slow = ByLine(text.split_inclusive('\n').map(String::from).collect());
        for source in [Source::reader("input", slow), source("input", &text)] {
            let read =
                pass(&Input::new([source], options.clone()), plain().with_live(true)).unwrap();
            let pair = Question::Connected("New York".into(), "b".into());
            let asked =
                [(0, Question::Components), (0, pair), (read.rows.len(), Question::Components)];
            assert_eq!((&*read.text(), &read.questions[..]), (expected, &asked[..]), "{rows}");
        }
    }
    let live = |text, options| pass(&pipe(text, options), plain().with_live(true)).unwrap();
    assert_eq!(live("Links\n?\nsource,target\na,b\n", options()).questions.len(), 1);
    assert_eq!(live("#a #b\n?\n", options().with_no_comments(true)).questions[0].0, 1);
    for (text, line) in [
        ("?\n\n? a\n", "line 3"),
        ("?\n?\n*Vertices 2\n*Edges\n1 x\n", "line 5"),
        ("?\n#\n?\n+ a b\n+ a\n", "line 5"),
    ] {
        assert_fails(&pipe(text, options()), plain().with_live(true), BadRow, line);
    }
}
