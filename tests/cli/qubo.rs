use crate::support::Desk;

/// The objective of every vector of three variables, with what was assumed.
fn values(name: &str, content: &str, flags: &str) -> (serde_json::Value, String) {
    let low = if flags.contains("ising") || content.contains("SPIN") { "-1" } else { "0" };
    let vectors: String = (0..8)
        .map(|x| [1, 2, 4].map(|bit| if x & bit == 0 { low } else { "1" }).join(" ") + "\n")
        .collect();
    let desk = Desk::new().with(name, content).with("vectors", vectors);
    let (out, err) = desk.ends(0, &format!("eval {name} vectors --json --backend cpu {flags}"));
    (serde_json::from_str::<serde_json::Value>(&out).unwrap()["objectives"].take(), err)
}

#[test]
fn every_format_gives_the_same_function() {
    // 3 x1 − 2 x3 + 8 x1 x2 − 6 x2 x3
    let expected = serde_json::json!([0, 3, 0, 11, -2, 1, -8, 3]);
    for (name, content, note) in [
        ("upper", "3 4\n1 1 3\n1 2 4\n2 3 -3\n3 3 -2\n", "maximising"),
        ("lower", "3 4\n1 1 3\n2 1 4\n3 2 -3\n3 3 -2\n", "--minimize"),
        ("both", "3 6\n1 1 3\n1 2 4\n2 1 4\n2 3 -3\n3 2 -3\n3 3 -2\n", "both triangles"),
        ("twice", "3 5\n1 1 3\n1 2 1\n1 2 3\n2 3 -3\n3 3 -2\n", "added up"),
        ("several", "2\n3 4\n1 1 3\n1 2 4\n2 3 -3\n3 3 -2\n1 1\n1 1 5\n", "--index"),
        ("a.qubo", "c comment\np qubo 0 3 2 2\n0 0 3\n2 2 -2.0\n0 1 8\n1 2 -6\n", "minimising"),
        ("a.coo", "# vartype=BINARY\n0 0 3\n1 0 5\n0 1 3\n1 2 -6\n2 2 -2\n", "added up"),
        ("a.csv", "3,7,0\n1,0,-6\n0,0,-2\n", "matrix Q"),
        ("named.csv", ",b,a,c\na,8,3,0\nb,0,0,-6\nc,0,0,-2\n", "matrix Q"),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate real symmetric\n% c\n3 3 4\n1 1 3\n2 1 4\n3 2 -3\n3 3 -2\n",
            "minimising",
        ),
        (
            "b.mtx",
            "%%MatrixMarket matrix array integer general\n3 3\n3\n0\n0\n8\n0\n0\n0\n-6\n-2\n",
            "minimising",
        ),
        (
            "a.json",
            r#"{"variable_type":"BINARY","variable_labels":["a",1,["t",2]],"linear_biases":[3,0,-2],"quadratic_head":[0,1],"quadratic_tail":[1,2],"quadratic_biases":[8,-6],"offset":0}"#,
            "minimize",
        ),
    ] {
        let (found, notes) = values(name, content, "");
        assert!(found == expected && notes.contains(note), "{name}: {found} {notes}");
    }
}

#[test]
fn every_graph_format_gives_the_same_cuts() {
    let expected = serde_json::json!([0, 2, 7, 5, 5, 7, 2, 0]);
    for (name, content, flags) in [
        ("gset", "3 2\n1 2 2\n2 3 5\n", ""),
        ("both", "3 4\n1 2 2\n2 1 2\n2 3 5\n3 2 5\n", ""),
        ("names.txt", "ann bob 2\nbob cy 5\n", ""),
        ("names.csv", "source,target,weight\n\"Ann, Jr\",Bob,2\nBob,Cy,5\n", ""),
        ("columns.csv", "weight,From,kind,To\n2,René,x,b\n5,b,y,c\n0,Rene\u{301},z,c\n", ""),
        ("numbers.edges", "10 20 2\n20 30 5\n", ""),
        ("adjacency.csv", "0,2,0\n2,0,5\n0,5,0\n", "--problem maxcut"),
    ] {
        assert_eq!(values(name, content, flags).0, expected, "{name}");
    }
}

#[test]
fn ising_has_fields_on_the_diagonal() {
    let expected = serde_json::json!([-1, 1, -5, 5, -1, 1, -5, 5]);
    assert_eq!(values("triples", "3 2\n1 1 3\n1 2 2\n", "--problem ising").0, expected);
    assert_eq!(values("a.coo", "# vartype=SPIN\n0 0 3\n0 1 2\n2 2 0\n", "").0, expected);
}

#[test]
fn bad_files_are_refused_with_their_line_and_cause() {
    for (content, causes) in [
        ("4 3\n1 1 3\n1 2 4\n", ["line 3", "promises 3"]),
        ("4 1\n1 1 3\n1 2 4\n", ["line 3", "more than"]),
        ("4 2\n1 1 3\n1 5 4\n", ["line 3", "outside 1 to 4"]),
        ("4 2\n1 1 3\n1 2 inf\n", ["line 3", "finite"]),
        ("4 2\n1 1 3\n1 2\n", ["line 3", "2 fields"]),
        ("4 4\n1 1 3\n1 2 4\n2 1 4\n2 3 1\n", ["line 5", "no mirror"]),
        ("4000000000 2\n1 1 3\n", ["line 1", "limit"]),
        ("p qubo 0 4 1 1\n0 0 1\n", ["line 2", "promises 2"]),
    ] {
        Desk::new().with("bad", content).refuses("run bad", &["bad: ", causes[0], causes[1]]);
    }
    Desk::new()
        .with("graph", "4 1\n1 2 1\n")
        .refuses("run graph --alg sa-qap", &["maxcut", "sa-qubo"]);
}
