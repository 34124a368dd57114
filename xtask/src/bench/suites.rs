//! What is measured.

use super::streams::TEXTS;

/// A name, and what makes its cases.
pub(super) type Suite = (&'static str, fn() -> Vec<Case>);

pub(super) const SUITES: &[Suite] = &[
    ("links", links),
    ("clusters", clusters),
    ("ordinary", ordinary),
    ("main", main),
    ("variants", variants),
    ("growth", growth),
    ("stalls", stalls),
    ("churn", churn),
    ("live", live),
    ("questions", questions),
    ("errors", errors),
    ("fronts", fronts),
];

/// Keys of an answer, each with the JSON expected; `None` is the stream's known answer, and `@key` its
/// known answer under another key.
type Expected = &'static [(&'static str, Option<&'static str>)];
const COMPONENTS: Expected = &[("components", None)];

pub(super) struct Case {
    pub(super) stream: &'static str,
    pub(super) name: String,
    /// `STREAM.bin` and the like stand for the stream's files, and `links-uuid.csv` for another's.
    /// Commands joined by `&&` are timed as one.
    pub(super) command: String,
    pub(super) expected: Expected,
}

fn case(stream: &'static str, name: &str, command: &str, expected: Expected) -> Case {
    Case { stream, name: name.into(), command: command.into(), expected }
}

/// `gsketch` with these arguments, on two threads unless they say otherwise.
fn ours(stream: &'static str, name: &str, arguments: &str, expected: Expected) -> Case {
    let threads = if arguments.contains("--threads") { "" } else { " --threads 2" };
    case(stream, name, &format!("gsketch {arguments} --json --quiet{threads}"), expected)
}

fn components(stream: &'static str, name: &'static str, flags: &str) -> Case {
    ours(stream, name, format!("components STREAM.bin {flags}").trim_end(), COMPONENTS)
}

fn sketched(stream: &'static str) -> Case {
    components(stream, "every vertex sketched", "--exact-below 0")
}

fn peer(stream: &'static str) -> Case {
    case(stream, "GraphZeppelin", "peer STREAM.bin 1 2 2", COMPONENTS)
}

fn hash_set(stream: &'static str) -> Case {
    case(stream, "hash set", "gs-bench hash-set STREAM.bin", COMPONENTS)
}

/// Every case writes its labels as Parquet.
fn links() -> Vec<Case> {
    let gsketch = |arguments: &str| format!("gsketch {arguments} --json --quiet --threads 2");
    let label = |file: &str| gsketch(&format!("components {file} -o labels.parquet"));
    let script = |files: &str| format!("python links.py script {files} -o labels.parquet");
    let mut cases = Vec::new();
    for stream in ["links-uuid", "links-email", "links-wide", "links-small"] {
        for (format, file) in [("CSV", "STREAM.csv"), ("Parquet", "STREAM.parquet")] {
            cases.push(case(stream, &format!("script, {format}"), &script(file), COMPONENTS));
            cases.push(case(stream, &format!("gsketch, {format}"), &label(file), COMPONENTS));
        }
    }
    let resave = gsketch("sketch links-uuid.gsk STREAM.csv -o saved.gsk");
    let others = [
        ("links-uuid", "Polars frame", "python links.py frame STREAM.parquet".into(), COMPONENTS),
        ("links-uuid", "sketch", gsketch("sketch STREAM.csv -o saved.gsk"), &[("vertices", None)]),
        ("links-uuid", "components of the sketch", label("STREAM.gsk"), COMPONENTS),
        ("links-more", "script, both files", script("links-uuid.csv STREAM.csv"), COMPONENTS),
        ("links-more", "saved again", format!("{resave} && {}", label("saved.gsk")), COMPONENTS),
        ("links-tenfold", "gsketch", label("STREAM.csv"), COMPONENTS),
        ("dense-13", "gsketch, as UUIDs", label("STREAM.csv"), COMPONENTS),
    ];
    for (stream, name, command, expected) in others {
        let last = cases.iter().rposition(|case| case.stream == stream);
        cases.insert(last.map_or(cases.len(), |at| at + 1), case(stream, name, &command, expected));
    }
    cases
}

fn clusters() -> Vec<Case> {
    const LATEST: Expected = &[("components", Some("@latest"))];
    let mut cases = Vec::new();
    for stream in ["links-uuid", "links-email", "links-wide", "links-small"] {
        let mut add =
            |name, arguments: &str, expected| cases.push(ours(stream, name, arguments, expected));
        add("counted", "components STREAM.csv -o labels.parquet", COMPONENTS);
        add("latest", "components STREAM.csv --latest -o latest.parquet", LATEST);
        if stream == "links-uuid" {
            add(
                "previous",
                "components STREAM.csv --previous latest.parquet -o labels.parquet",
                COMPONENTS,
            );
            add("summary", "components STREAM.csv --summary summary.parquet", COMPONENTS);
            add("report", "components STREAM.csv --report report.html", COMPONENTS);
            add("sketch, latest", "sketch STREAM.csv --latest -o rows.gsk", &[("vertices", None)]);
            add("components of that", "components rows.gsk -o labels.parquet", LATEST);
        }
    }
    let others =
        (0..20).filter(|&step| step != 10).map(|step| format!(",{}", f64::from(step) / 20.0));
    let twenty = format!("--thresholds 0.5{}", others.collect::<String>());
    for stream in ["scored-uuid", "scored-small"] {
        let flags = [
            ("where", "--where weight>=0.5"),
            ("1 threshold", "--thresholds 0.5"),
            ("20 thresholds", &twenty),
        ];
        for (written, output) in [("", ""), (", written", " -o labels.parquet")] {
            cases.extend(flags.map(|(name, flags)| {
                ours(
                    stream,
                    &format!("{name}{written}"),
                    &format!("components STREAM.csv {flags}{output}"),
                    COMPONENTS,
                )
            }));
        }
    }
    cases
}

/// Each peer's answer is the one that gsketch must then give.
fn ordinary() -> Vec<Case> {
    const VERTICES: Expected = &[("vertices", None)];
    /// Its name, and its task in `peers.py`.
    type Peer = Option<(&'static str, &'static str)>;
    let questions: [(&str, Peer, Expected); 8] = [
        ("components", None, &[("components", Some("1"))]),
        ("mst", Some(("SciPy", "mst")), &[("weight", None)]),
        ("triangles", Some(("NetworKit", "triangles")), &[("triangles", None)]),
        ("kconn --vertex -k 2", Some(("rustworkx", "cut-vertices")), &[("connectivity", None)]),
        ("kconn --vertex -k 3", None, VERTICES),
        ("matching --weighted", None, VERTICES),
        ("sparsify --spectral --epsilon 0.5", None, VERTICES),
        ("spanner --stretch 7", None, VERTICES),
    ];
    let mut cases = Vec::new();
    for &(stream, _) in TEXTS.iter().filter(|text| text.1.starts_with("ordinary")) {
        for (question, peer, expected) in questions {
            cases.extend(peer.map(|(name, task)| {
                case(stream, name, &format!("python peers.py {task} STREAM.txt"), &[])
            }));
            cases.push(ours(stream, question, &format!("{question} STREAM.txt"), expected));
            let named = ours(
                stream,
                &format!("{question}, UUIDs"),
                &format!("{question} STREAM.csv"),
                expected,
            );
            cases.extend(stream.ends_with("-2m").then_some(named));
        }
    }
    cases
}

fn main() -> Vec<Case> {
    let beside_baselines = |stream: &'static str| {
        let mut cases = vec![hash_set(stream), components(stream, "gsketch", "")];
        cases.push(case(stream, "reading alone", "gs-bench read-only STREAM.bin", &[]));
        // Sketches of all of sparse-20 take gigabytes, and the peer's more than 20.
        if stream != "sparse-20" {
            cases.extend([peer(stream), sketched(stream)]);
        }
        cases
    };
    ["dense-13", "dense-15", "dense-17", "sparse-18", "sparse-20"]
        .into_iter()
        .flat_map(beside_baselines)
        .collect()
}

fn variants() -> Vec<Case> {
    let bit_matrix =
        |stream| case(stream, "bit matrix", "gs-bench bit-matrix STREAM.bin", COMPONENTS);
    let one_thread = |stream| components(stream, "one thread", "--threads 1");
    vec![
        components("dense-13", "gsketch", ""),
        ours("dense-13", "text input", "components STREAM.txt", COMPONENTS),
        bit_matrix("dense-13"),
        sketched("dense-13"),
        components(
            "dense-13",
            "all sketched, failure probability 1e-6",
            "--exact-below 0 --failure-probability 1e-6",
        ),
        components("dense-15", "gsketch", ""),
        one_thread("dense-15"),
        components("dense-15", "AVX2", "--kernel avx2"),
        components("dense-15", "portable", "--kernel portable"),
        components("dense-15", "failure probability 1e-6", "--failure-probability 1e-6"),
        sketched("dense-15"),
        components("dense-15", "all sketched, one thread", "--exact-below 0 --threads 1"),
        components("dense-15", "all sketched, AVX2", "--exact-below 0 --kernel avx2"),
        components("dense-15", "all sketched, portable", "--exact-below 0 --kernel portable"),
        bit_matrix("dense-15"),
        components("dense-17", "gsketch", ""),
        one_thread("dense-17"),
        bit_matrix("dense-17"),
        components("sparse-18", "gsketch", ""),
        one_thread("sparse-18"),
        components("sparse-20", "gsketch", ""),
        one_thread("sparse-20"),
        hash_set("skewed-18"),
        components("skewed-18", "gsketch", ""),
    ]
}

/// Ten times the updates, ten times the vertices, and past the size at which sketches are smaller.
fn growth() -> Vec<Case> {
    let defaults = |stream| components(stream, "gsketch", "");
    let dense = ["dense-15-tenth", "dense-15", "dense-17", "dense-17-double"];
    let mut cases: Vec<_> =
        dense.into_iter().flat_map(|stream| [defaults(stream), sketched(stream)]).collect();
    cases.extend([hash_set("dense-17-double"), peer("dense-17-double")]);
    cases.extend(
        ["sparse-17", "sparse-20", "sparse-23"]
            .into_iter()
            .flat_map(|stream| [hash_set(stream), defaults(stream)]),
    );
    cases
}

fn stalls() -> Vec<Case> {
    const TENTH: Expected = &[("queries", Some("100000"))];
    let run = |name, arguments: &str, expected| {
        case("hard graphs", name, &format!("gs-bench stalls {arguments}"), expected)
    };
    vec![
        run("8 columns", "--columns 8", &[("queries", Some("1000000"))]),
        run("4 columns", "--columns 4 --queries 100000", TENTH),
        run("3 columns", "--columns 3 --queries 100000", TENTH),
        run("2 columns", "--columns 2 --queries 100000", TENTH),
    ]
}

fn library(stream: &'static str, name: &str, arguments: &str, expected: Expected) -> Case {
    case(stream, name, &format!("gs-bench ask {arguments}"), expected)
}

/// The peer takes minutes on the other shapes than the social one.
fn churn() -> Vec<Case> {
    const CONNECTED: Expected = &[("connected", None)];
    let mut cases = Vec::new();
    for &(stream, recipe) in TEXTS.iter().filter(|text| text.1.starts_with("churn")) {
        let other = |name| case(stream, name, &format!("gs-bench {name} STREAM.txt"), CONNECTED);
        cases.extend((stream == "churn-social").then(|| other("dndtree")));
        cases.push(ours(stream, "watch", "watch STREAM.txt", CONNECTED));
        cases.extend(recipe.contains("small").then(|| other("latency")));
    }
    cases
}

/// `ask.txt` asks for the count at the end, which is the one that can be checked.
fn live() -> Vec<Case> {
    let complete = &[("added", Some("1000")), ("complete", Some("true"))];
    vec![
        hash_set("dense-13"),
        case("dense-13", "GraphZeppelin, 1,000 queries", "peer STREAM.bin 1000 2 2", COMPONENTS),
        ours(
            "dense-13",
            "watch, 1,000 queries",
            "watch STREAM.bin ask.txt --every 20300",
            COMPONENTS,
        ),
        library("dense-13", "diff of 1,000", "diff STREAM.bin", complete),
        library(
            "dense-13",
            "diff of 1,000, all sketched",
            "diff STREAM.bin --exact-below 0",
            complete,
        ),
        components("sparse-18", "gsketch", ""),
        ours("sparse-18", "watch, one query", "watch STREAM.bin ask.txt", COMPONENTS),
        ours(
            "sparse-18",
            "watch, a query every 100",
            "watch STREAM.bin ask.txt --every 100",
            COMPONENTS,
        ),
        library("sparse-18", "pair queries", "pairs STREAM.bin", COMPONENTS),
        ours(
            "dense-15",
            "sketch",
            "sketch STREAM.bin -o saved.gsk",
            &[("vertices", Some("32768"))],
        ),
        ours("dense-15", "components of the sketch", "components saved.gsk", COMPONENTS),
    ]
}

fn questions() -> Vec<Case> {
    let (proven, three): (Expected, Expected) =
        (&[("proven", Some("true"))], &[("connectivity", Some("3"))]);
    let on_13 = |name, arguments: &str| {
        ours("dense-13", name, &format!("{arguments} STREAM.bin"), &[("vertices", Some("8192"))])
    };
    let mut cases = vec![
        components("dense-15", "gsketch", ""),
        ours("dense-15", "bipartite", "bipartite STREAM.bin", &[("bipartite", Some("false"))]),
        ours("dense-15", "kconn -k 4", "kconn -k 4 STREAM.bin", &[("connectivity", Some("0"))]),
        library("dense-15", "mst, uniform", "mst STREAM.bin --weights uniform", COMPONENTS),
        library("dense-15", "mst, Pareto", "mst STREAM.bin --weights pareto", COMPONENTS),
        ours(
            "dense-15",
            "sparsify 0.5",
            "sparsify --epsilon 0.5 STREAM.bin",
            &[("vertices", Some("32768"))],
        ),
        ours(
            "dense-15",
            "sparsify 0.5, one pass",
            "sparsify --epsilon 0.5 --one-pass STREAM.bin",
            &[("passes", Some("1"))],
        ),
        library(
            "sparse-15",
            "mst in one pass, 60,000 weights",
            "mst-by-classes STREAM.bin --weights whole --check",
            &[("passes", Some("1"))],
        ),
        components("dense-13", "gsketch", ""),
        library("dense-13", "mst, checked", "mst STREAM.bin --weights uniform --check", COMPONENTS),
        on_13("sparsify 0.5", "sparsify --epsilon 0.5"),
        on_13("sparsify 0.5, spectral", "sparsify --epsilon 0.5 --spectral"),
        on_13("sparsify 0.5, one pass", "sparsify --epsilon 0.5 --one-pass"),
        on_13(
            "sparsify 0.5, one pass, all sketched",
            "sparsify --epsilon 0.5 --one-pass --exact-below 0",
        ),
        on_13("spanner 3", "spanner --stretch 3"),
        library(
            "dense-13",
            "spanner 3, checked",
            "spanner3 STREAM.bin --check",
            &[("passes", Some("2"))],
        ),
        library(
            "dense-13",
            "spanner 5, checked",
            "spanner5 STREAM.bin --check",
            &[("passes", Some("3"))],
        ),
        on_13("triangles", "triangles"),
        on_13("triangles by triples", "triangles --method triples"),
        on_13("triangles in one pass", "triangles --one-pass"),
        on_13("triangles, clustering", "triangles --clustering"),
        on_13("densest", "densest"),
        library("sparse-18", "matching", "matching STREAM.bin", proven),
        library("shapes", "kconn -k 4, blocks", "kconn4 --shape blocks", three),
        library(
            "shapes",
            "kconn -k 4, ladder of a million",
            "kconn4 --shape ladder --vertices 1000000 --churn 0",
            three,
        ),
    ];
    for (name, churn) in [("mst, only the edges kept", 0), ("mst, 100 times the inserts", 99)] {
        let arguments =
            format!("mst --shape thin --vertices 16384 --weights uniform --churn {churn}");
        cases.push(library("shapes", name, &arguments, &[("components", Some("1"))]));
    }
    for (stream, source) in
        [("dense-13", "STREAM.bin"), ("core", "--shape core"), ("half", "--shape half")]
    {
        cases.push(library(stream, "maximal matching", &format!("maximal {source}"), proven));
        for weights in ["none", "uniform", "pareto"] {
            cases.push(library(
                stream,
                &format!("matching, weights {weights}"),
                &format!("matching {source} --weights {weights}"),
                proven,
            ));
        }
    }
    cases
}

/// Every form on four shapes over several seeds, and on graphs of at least four times its cap.
/// The shapes grow as ε shrinks, so that most edges must still go.
fn errors() -> Vec<Case> {
    let shapes =
        [("dense", 500), ("blocks", 1000), ("uneven", 700), ("--weights pareto dense", 600)];
    let mut runs = Vec::new();
    for form in ["cuts", "one-pass", "spectral", "resparsify"] {
        for (epsilon, scale, seeds) in [("0.5", 1, 10), ("0.25", 4, 3)] {
            runs.extend(shapes.map(|(shape, vertices)| {
                ("small", format!("{form} {epsilon} {shape} {} --seeds {seeds}", scale * vertices))
            }));
        }
        let large: &[&str] = match form {
            "one-pass" => &["0.5 dense 6400 --seeds 2"],
            _ => &[
                "0.5 dense 1400 --weights pareto --seeds 3",
                "0.5 blocks 2600 --seeds 3",
                "0.25 dense 6400 --seeds 1",
            ],
        };
        runs.extend(large.iter().map(|graph| ("large", format!("{form} {graph}"))));
    }
    let run = |(size, arguments): (&'static str, String)| {
        case(size, &arguments, &format!("gs-bench errors {arguments}"), &[("within", Some("true"))])
    };
    runs.into_iter().map(run).collect()
}

/// Each prints its own `work_seconds`, which leaves out starting Python or Spark.
fn fronts() -> Vec<Case> {
    let mut cases = vec![case("dense-13", "NumPy", "python fronts.py STREAM.bin", COMPONENTS)];
    for stream in ["dense-13", "links-fifth", "links-uuid"] {
        let spark = |name, mode, expected| {
            case(stream, name, &format!("python on_spark.py {mode} STREAM.parquet"), expected)
        };
        cases.push(ours(stream, "gsketch", "components STREAM.parquet", COMPONENTS));
        cases.push(spark("Spark", "gsketch", COMPONENTS));
        cases.push(spark("Spark, group-by alone", "group-by", &[]));
        cases.extend((stream != "dense-13").then(|| spark("Spark, stars", "stars", COMPONENTS)));
    }
    cases
}
