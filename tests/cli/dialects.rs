//! LP, MPS and solution files as other solvers write and read them.

use crate::support::Desk;

/// Its optimum is 13, at x = 3 and y = 1.
const LP: &str = "Maximize\n gain: 3 x + 4 y\nSubject To\n room: x + 2 y <= 5\nBounds\n x <= 3\nGeneral\n x y\nEnd\n";
/// The same, negated.
const MPS: &str = "NAME t\nROWS\n N gain\n L room\nCOLUMNS\n x gain -3 room 1\n y gain -4 room 2\nRHS\n rhs room 5\nBOUNDS\n UI b x 3\n UI b y 9\nENDATA\n";

fn changed(model: &str, changes: &[(&str, &str)]) -> Desk {
    let change = |text: String, (from, to): &(&str, &str)| {
        assert!(text.contains(from), "{from}");
        text.replace(from, to)
    };
    Desk::new().with("model", changes.iter().fold(model.into(), change))
}

#[test]
fn each_spelling_of_an_lp_file_gives_the_same_model() {
    for changes in [
        &[("Subject To", "subject \t  to"), ("General", "Int")][..],
        &[("Maximize", "Problem\n plan\nMaximize")],
        &[("Subject To", "Subject To\nLazy Constraints 3")],
        &[("Bounds", "Semi - Continuous\nSOS\nBinary\nBounds")],
        &[("room:", "max:"), (" y", " min")],
        &[(" x ", " 1st "), (" y", " a-b")],
        &[(" x y\n", " x y spare\n")],
    ] {
        let result = changed(LP, changes).json("run model");
        assert_eq!(
            (&result["objective"], &result["optimal"]),
            (&13.into(), &true.into()),
            "{changes:?}"
        );
    }
}

#[test]
fn an_mps_file_is_read_as_the_solvers_read_it_and_says_where_they_differ() {
    for (changes, objective, note) in [
        (&[("gain", "*OBJ*"), ("rhs", "*RHS*"), ("ROWS", "OBJNAME\n *OBJ*\nROWS")][..], -13, ""),
        (
            &[
                ("room 2", "room 2 $ heavy"),
                ("L room", "L room $ shelf"),
                ("ENDATA", "SOS\nENDATA"),
            ],
            -13,
            "",
        ),
        (&[(" rhs", "*RHS*")], -13, ""),
        (&[("ENDATA", " UI b x 1\nENDATA")], -11, "the later one holds"),
        (&[("ENDATA", " BV b spare\nENDATA")], -13, "`spare` stands in no constraint"),
        (&[(" UI b y 9", " FX b y 0\n BV b y")], -9, "keeps its earlier bounds"),
        (&[("ENDATA", "QMATRIX\n x y 2\nENDATA")], -10, "not symmetric"),
        (&[("ENDATA", "QUADOBJ\n x y 1\n y x 1\nENDATA")], -9, "names a pair twice"),
        (&[("room 5", "room 1e30")], -45, "taken as infinite"),
        (
            &[
                ("NAME", "*SENSE:Maximize\nNAME"),
                ("-3 ", "-3.000000000000e0 "),
                ("room 1", "room 1.000000000000e0"),
            ],
            13,
            "PuLP 4",
        ),
    ] {
        let result = changed(MPS, changes).json("run model");
        assert_eq!(result["objective"], objective, "{changes:?}");
        assert!(result["notes"].to_string().contains(note), "{changes:?}: {result}");
    }
}

#[test]
fn a_fault_is_named_with_its_own_line() {
    for (model, from, to, causes) in [
        (MPS, "RHS", " x gain 1\nRHS", ["line 8", "second coefficient"]),
        (MPS, "ROWS", "OBJNAME profit\nROWS", ["line 2", "`profit`"]),
        (LP, " <= 5", "", ["line 4", "`room`"]),
        (LP, "4 y", "4 y z", ["line 2", "`z`"]),
        (LP, "Maximize", "Maximize multi-objectives", ["line 1", "several objectives"]),
    ] {
        changed(model, &[(from, to)]).refuses("run model", &causes);
    }
}

#[test]
fn the_solution_files_of_other_solvers_open() {
    for saved in [
        "# Objective value = 9\ny 0\nx 2.9999999\n",
        "solution status: optimal\nobjective value: 9\nx 3 (obj:3)\n",
        "Optimal - objective value 9\n 0 x 3 -3\n 1 y 0 -4\n",
        "Model status\nOptimal\n\nObjective 9\n# Columns 2\nx 3\ny 0\n# Rows 1\nroom 3\n",
    ] {
        assert_eq!(changed(LP, &[]).with("saved", saved).json("eval model saved")["objective"], 9);
    }
    for (saved, cause) in [("x 1\nz 1\n", "a variable of the instance"), ("y 0\nx 1.5\n", "whole")]
    {
        changed(LP, &[]).with("saved", saved).refuses("eval model saved", &["line 2", cause]);
    }
}
