"""One model in each modelling tool: through the files that it writes, and through the plug-ins."""

import itertools

import dimod
import gurobipy
import highspy
import pulp
import pyomo.environ as pyomo
import pytest
from docplex.mp.model import Model as Docplex
from pyomo.mpec import Complementarity, complements

import warpsearch
import warpsearch.pyomo

SIZES = [4.5, 7, 3, 6]


def gain(x, trucks, longest, quadratic):
    return (
        10
        + 3 * x[0]
        + 2 * x[1]
        + 4 * x[2]
        + x[3]
        - 2 * trucks
        - longest / 2
        + quadratic * x[0] * trucks
    )


def best(is_quadratic):
    gains = []
    for *x, trucks in itertools.product(*[(0, 1)] * 4, range(12)):
        size = sum(a * b for a, b in zip(SIZES, x, strict=True))
        fits = size <= 5 * trucks and 1 <= sum(x) <= 3
        if fits and not (is_quadratic and x[1] * x[2] + trucks * trucks > 9):
            gains.append(gain(x, trucks, max(size, 20.5 - size), is_quadratic))
    return max(gains)


def rows(x, trucks, longest, is_quadratic):
    size = sum(a * x[at] for at, a in enumerate(SIZES))
    linear = [size <= 5 * trucks, size <= longest, 20.5 - size <= longest]
    return linear + ([x[1] * x[2] + trucks * trucks <= 9] if is_quadratic else [])


def objective(x, trucks, longest, is_quadratic):
    linear = 10 + 3 * x[0] + 2 * x[1] + 4 * x[2] + x[3] - 2 * trucks - 0.5 * longest
    return linear + x[0] * trucks if is_quadratic else linear


def in_pulp():
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x = [problem.add_variable(f"x_{at}", cat="Binary") for at in range(4)]
    parts = (
        x,
        problem.add_variable("trucks", 0, cat="Integer"),
        problem.add_variable("longest"),
        False,
    )
    problem += objective(*parts)
    for row in [*rows(*parts), sum(x) >= 1, sum(x) <= 3, pulp.lpSum([]) <= 1]:
        problem += row
    return problem


def in_pyomo(is_quadratic):
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(range(4), within=pyomo.Binary)
    model.trucks, model.longest = pyomo.Var(within=pyomo.NonNegativeIntegers), pyomo.Var()
    parts = model.x, model.trucks, model.longest, is_quadratic
    model.gain = pyomo.Objective(expr=objective(*parts), sense=pyomo.maximize)
    model.rows = pyomo.ConstraintList()
    for row in [*rows(*parts), (1, sum(model.x.values()), 3)]:
        model.rows.add(row)
    return model


def write_pyomo(path, is_quadratic):
    in_pyomo(is_quadratic).write(str(path), io_options={"symbolic_solver_labels": True})


def in_docplex(is_quadratic):
    model = Docplex("plan")
    x = model.binary_var_list(4, name="x")
    parts = x, model.integer_var(name="trucks"), model.continuous_var(name="longest"), is_quadratic
    model.maximize(objective(*parts))
    for row in rows(*parts):
        model.add(row)
    model.add_range(1, sum(x), 3, "one-to-three")
    return model


def write_gurobi(path, is_quadratic):
    try:
        model = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
    except gurobipy.GurobiError as error:
        pytest.skip(f"Gurobi does not start: {error}")
    x = model.addVars(4, vtype="B", name="x")
    parts = x, model.addVar(vtype="I", name="trucks"), model.addVar(name="longest"), is_quadratic
    model.setObjective(objective(*parts), gurobipy.GRB.MAXIMIZE)
    for row in rows(*parts):
        model.addConstr(row)
    model.addRange(x.sum(), 1, 3, "one-to-three")
    model.write(str(path))


WRITERS = {
    "pyomo": write_pyomo,
    "docplex": lambda path, kind: getattr(in_docplex(kind), f"export_as_{path.suffix[1:]}")(
        str(path)
    ),
    "cplex": lambda path, kind: in_docplex(kind).get_cplex().write(str(path)),
    "gurobi": write_gurobi,
}


@pytest.mark.parametrize("is_quadratic", [False, True])
@pytest.mark.parametrize("extension", ["lp", "mps"])
@pytest.mark.parametrize("tool", WRITERS)
def test_a_file_from_each_writer_gives_the_optimum(tool, extension, is_quadratic, tmp_path):
    path = tmp_path / f"plan.{extension}"
    WRITERS[tool](path, is_quadratic)
    result = warpsearch.read(path).solve(seed=1)
    # CPLEX writes MPS for a minimum: it negates every term of the objective but the constant.
    is_negated = tool in ("cplex", "docplex") and extension == "mps"
    assert result.optimal and result.objective == (
        20 - best(is_quadratic) if is_negated else best(is_quadratic)
    )
    assert "longest" in result.continuous and "longest" not in result.labelled


def test_files_from_pulp_and_highs_give_the_optimum_less_the_constant_that_pulp_drops(tmp_path):
    in_pulp().writeLP(tmp_path / "pulp.lp")
    in_pulp().writeMPS(tmp_path / "pulp.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "pulp.lp"))
    for name in "highs.lp", "highs.mps":
        highs.writeModel(str(tmp_path / name))
    objectives = [warpsearch.read(path).solve(seed=1).objective for path in tmp_path.iterdir()]
    assert objectives == [best(False) - 10] * 4


def test_pulp_gets_values_and_statuses():
    problem = in_pulp()
    assert problem.solve(warpsearch.pulp.Solver(timeLimit=60, seed=1)) == pulp.LpStatusOptimal
    assert pulp.value(problem.objective) == best(False) and problem.valid(1e-9)
    assert problem.sol_status == pulp.LpSolutionOptimal
    problem.solve(warpsearch.pulp.Solver(warmStart=True, alg="sa-qubo", iterations=1))
    assert pulp.value(problem.objective) == best(False)
    assert problem.sol_status == pulp.LpSolutionIntegerFeasible
    problem += problem.variablesDict()["trucks"] <= 0
    assert problem.solve(warpsearch.pulp.Solver()) == pulp.LpStatusInfeasible


def test_pyomo_gets_values_and_conditions():
    model, solver = in_pyomo(True), pyomo.SolverFactory("warpsearch")
    solver.options["seed"] = 1
    results = solver.solve(model, timelimit=60, load_solutions=False)
    assert pyomo.check_optimal_termination(results) and model.trucks.value is None
    model.solutions.load_from(results)
    assert pyomo.value(model.gain) == results.problem.upper_bound == best(True)
    model.x[0].fix(1 - model.x[0].value)
    solver.solve(model, warmstart=True)
    assert pyomo.value(model.gain) == solver.result.objective < best(True)
    model.trucks.fix(0)
    assert solver.solve(model).solver.termination_condition == pyomo.TerminationCondition.infeasible
    model.wave = pyomo.Constraint(expr=pyomo.sin(model.longest) <= 0)
    with pytest.raises(ValueError, match="'wave' is neither linear nor quadratic"):
        solver.solve(model)


@pytest.mark.parametrize(
    "function",
    [
        warpsearch.solve_qubo,
        warpsearch.solve_ising,
        warpsearch.solve_maxcut,
        warpsearch.solve_flowshop,
        warpsearch.read,
        warpsearch.Sampler().sample,
    ],
)
def test_another_librarys_model_is_sent_to_the_right_function(function):
    for model, advice in [
        (in_pulp(), "warpsearch.pulp.Solver"),
        (in_pyomo(False), "SolverFactory"),
        (dimod.CQM(), "sample_cqm"),
        (Docplex(), "export_as_lp"),
    ]:
        with pytest.raises(TypeError, match=advice):
            function(model)


def crates():
    problem = pulp.LpProblem("crates", pulp.LpMaximize)
    a, b = (problem.add_variable(name, 0, None, "Integer") for name in "ab")
    problem += 3 * a + 5 * b
    problem += a - b <= 1, "balance"
    return problem, a, b


@pytest.mark.filterwarnings("ignore:nothing bounds")
def test_pulp_hears_of_a_model_without_a_limit_or_without_a_value():
    problem, a, _ = crates()
    assert problem.solve(warpsearch.pulp.Solver()) == pulp.LpStatusUnbounded
    problem.setObjective(problem.add_variable("real") + a)
    assert problem.solve(warpsearch.pulp.Solver()) == pulp.LpStatusUnbounded
    a.bounds(1.2, 1.8)
    assert problem.solve(warpsearch.pulp.Solver()) == pulp.LpStatusInfeasible


def test_pulp_takes_cbcs_keywords_and_gets_its_slacks(tmp_path):
    problem, a, b = crates()
    problem += 2 * a + 4 * b <= 11, "room"
    log = str(tmp_path / "log")
    given = warpsearch.pulp.Solver(gapRel=0.1, logPath=log, options=["randomSeed 7", "sec=60"])
    solver = pulp.getSolverFromDict({**given.toDict(), "options": given.options})
    problem.solve(solver)
    assert solver.result.seed == 7 and "objective 13" in (tmp_path / "log").read_text()
    assert [row.slack for row in problem.constraints()] == [2, 1]
    with pytest.raises(TypeError, match="'colour'"):
        problem.solve(warpsearch.pulp.Solver(options={"colour": 1}))


def test_a_partial_start_is_completed():
    problem, weights = pulp.LpProblem("sum"), [3**power % 1009 for power in range(40)]
    x = [problem.add_variable(f"x{at}", cat="Binary") for at in range(40)]
    problem += pulp.lpSum(x)
    problem += pulp.lpDot(weights, x) == sum(weights[::2])
    for at in range(8, 40):
        x[at].setInitialValue(1 - at % 2)
    problem.solve(warpsearch.pulp.Solver(warmStart=True, iterations=1, without="half-sums"))
    assert problem.status == pulp.LpStatusOptimal


def test_pyomo_refuses_what_it_would_leave_out_and_fills_its_results():
    abstract, solver = pyomo.AbstractModel(), pyomo.SolverFactory("warpsearch")
    with pytest.raises(RuntimeError, match="create_instance"):
        solver.solve(abstract)
    model = in_pyomo(False)
    model.slack = pyomo.Suffix(direction=pyomo.Suffix.IMPORT)
    results = solver.solve(model, options_string="seed=5 mipgap=0.1")
    model.solutions.store_to(results)
    assert (len(results.solution), results.problem.number_of_variables) == (1, 6)
    assert solver.result.seed == 5 and model.slack[model.rows[1]] == model.rows[1].uslack()
    model.either = Complementarity(expr=complements(model.x[0] >= 0, model.x[1] >= 0))
    with pytest.raises(ValueError, match="'either' is a Complementarity"):
        solver.solve(model)
