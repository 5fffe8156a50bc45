// Each function of the C interface, against values that were worked out on paper, and with bad arguments.

#include <assert.h>
#include <math.h>
#include <pthread.h>
#include <string.h>
#include <warpsearch.h>

#define OK(call) assert((call) == WARPSEARCH_STATUS_OK)
#define REFUSED(call, cause) assert((call) == WARPSEARCH_STATUS_BAD_INPUT && strstr(warpsearch_last_error(), cause))

static WarpsearchOptions *options_with(const char *name, const char *value) {
    WarpsearchOptions *options;
    OK(warpsearch_options_new(&options));
    OK(warpsearch_options_set(options, name, value));
    return options;
}

// It frees both.
static double optimum(WarpsearchProblem *problem, WarpsearchOptions *options) {
    WarpsearchResult *result;
    OK(warpsearch_solve(problem, options, &result));
    warpsearch_problem_free(problem);
    warpsearch_options_free(options);
    assert(warpsearch_result_is_feasible(result) && warpsearch_result_is_optimal(result));
    assert(strstr(warpsearch_result_json(result), "\"optimal\":true"));
    double objective = warpsearch_result_objective(result);
    warpsearch_result_free(result);
    return objective;
}

static void families(void) {
    WarpsearchProblem *problem;
    const WarpsearchTerms triangle = {3, (uint32_t[]){0, 0, 1}, (uint32_t[]){1, 2, 2}, (double[]){1, 2, 4}};
    OK(warpsearch_quadratic("maxcut", 3, &triangle, &problem));
    assert(optimum(problem, NULL) == 6);
    OK(warpsearch_quadratic("ising", 3, &triangle, &problem));
    assert(optimum(problem, NULL) == -5);
    OK(warpsearch_quadratic("qubo", 3, &triangle, &problem));
    assert(optimum(problem, options_with("maximize", NULL)) == 7);
    OK(warpsearch_qubo(2, (double[]){-1, 1, -3, 1.5}, &problem));
    assert(optimum(problem, NULL) == -1.5);
    OK(warpsearch_qap(1, 3, (double[]){0}, (double[9]){0}, (double[]){5, INFINITY, 4}, &problem));
    assert(optimum(problem, NULL) == 4);
    const WarpsearchTerms row = {2, (uint32_t[]){0, 0}, (uint32_t[]){0, 1}, (double[]){2, 3}};
    OK(warpsearch_constrained(2, (double[]){-3, -5}, NULL, NULL, (double[]){9, 9}, 1, &row, (double[]){-INFINITY}, (double[]){10}, &problem));
    assert(optimum(problem, NULL) == -16);
    REFUSED(warpsearch_constrained(2, NULL, NULL, NULL, NULL, 0, &row, NULL, NULL, &problem), "row 0");
    // One machine. With the second job first, they end at 4 and 4 + 1 + 2.
    OK(warpsearch_flowshop(2, 1, (double[]){2, 3}, (double[]){0, 0}, (double[]){1, 10}, (double[]){0, 1}, (double[]){0, 7, 1, 0}, &problem));
    assert(optimum(problem, options_with("objective", "tardiness")) == 47);
    // The second job's only step takes the slower machine, while the first job has the faster one.
    const WarpsearchChoice choices[] = {{0, 0, 0, 4}, {0, 1, 1, 2}, {1, 0, 0, 3}, {1, 0, 1, 4}};
    WarpsearchResult *result;
    size_t count;
    OK(warpsearch_jobshop(2, 4, choices, NULL, NULL, NULL, &problem));
    OK(warpsearch_solve(problem, NULL, &result));
    const WarpsearchPlacement *plan = warpsearch_result_plan(result, &count);
    assert(count == 3 && plan[1].job == 1 && plan[1].machine == 1 && plan[2].start == 4 && plan[2].end == 6);
    warpsearch_result_free(result);
    assert(optimum(problem, options_with("objective", "flowtime")) == 10);
    REFUSED(warpsearch_jobshop(2, 2, choices + 1, NULL, NULL, NULL, &problem), "choice 0 is out of order");
    // 2 s0 s1 s2 + s1 + 5, and then two variables of two and three values.
    OK(warpsearch_polynomial(3, true, 3, (double[]){2, 1, 5}, (uint32_t[]){3, 1, 0}, (uint32_t[]){0, 1, 2, 1}, &problem));
    assert(optimum(problem, NULL) == 2);
    const WarpsearchTerms pairs = {2, (uint32_t[]){0, 4}, (uint32_t[]){2, 1}, (double[]){9, -4}};
    OK(warpsearch_network(2, (uint32_t[]){2, 3}, (double[]){0, 1, 0, 1, 2}, &pairs, &problem));
    assert(optimum(problem, NULL) == -1);
    REFUSED(warpsearch_network(1, (uint32_t[]){5}, (double[]){0, 1, 0, 1, 2}, &pairs, &problem), "different variables");
    OK(warpsearch_read("instances/orders.csv", NULL, &problem));
    assert(optimum(problem, NULL) == 140);
}

static void refusals(void) {
    WarpsearchOptions *options = options_with("time_limit", "1");
    WarpsearchProblem *problem;
    WarpsearchResult *result;
    REFUSED(warpsearch_options_set(options, "time-limt", "1"), "time-limit");
    REFUSED(warpsearch_options_set(options, "iterations", "many"), "whole number");
    REFUSED(warpsearch_options_set(options, "output", "file"), "no option");
    REFUSED(warpsearch_options_set(options, "help", NULL), "help");
    REFUSED(warpsearch_options_set(options, "seed", "\xff"), "UTF-8");
    REFUSED(warpsearch_options_set(NULL, "seed", "1"), "null");
    OK(warpsearch_options_set(options, "temperatures", "5 1"));
    OK(warpsearch_options_set(options, "temperatures", "4,2"));
    REFUSED(warpsearch_qubo(2, NULL, &problem), "`q` is null");
    assert(!problem);
    REFUSED(warpsearch_qubo(SIZE_MAX, (double[]){0}, &problem), "shape");
    REFUSED(warpsearch_qubo(1, (double[]){NAN}, &problem), "finite");
    REFUSED(warpsearch_qubo(1, (double[]){0}, NULL), "null");
    REFUSED(warpsearch_read("no such file", NULL, &problem), "no such file");
    REFUSED(warpsearch_solve(NULL, NULL, &result), "null");
    OK(warpsearch_read("qap5", NULL, &problem));
    OK(warpsearch_options_set(options, "backend", "cuda"));
    OK(warpsearch_options_set(options, "device", "999"));
    assert(warpsearch_solve(problem, options, &result) != WARPSEARCH_STATUS_OK && !result);
    assert(isnan(warpsearch_result_objective(result)));
    warpsearch_problem_free(problem);
    warpsearch_options_free(options);
}

static void batches(void) {
    WarpsearchOptions *options = options_with("maximize", NULL);
    double objectives[2];
    int32_t x[2];
    OK(warpsearch_solve_qubos(2, 1, (double[]){-1, 2}, options, objectives, x));
    assert(objectives[0] == 0 && objectives[1] == 2 && x[0] == 0 && x[1] == 1);
    REFUSED(warpsearch_solve_qubos(2, 1, (double[]){1, NAN}, NULL, objectives, x), "instance 1");
    OK(warpsearch_solve_qubos(0, 5, NULL, NULL, NULL, NULL));
    WarpsearchProblem *qubo, *qap;
    WarpsearchResult *results[2];
    OK(warpsearch_qubo(1, (double[]){3}, &qubo));
    OK(warpsearch_qap(2, 2, (double[]){0, 1, 0, 0}, (double[]){0, 5, 8, 0}, NULL, &qap));
    OK(warpsearch_solve_many(2, (const WarpsearchProblem *[]){qubo, qap}, options, results));
    assert(warpsearch_result_objective(results[0]) == 3 && warpsearch_result_objective(results[1]) == 8);
    warpsearch_result_free(results[0]);
    warpsearch_result_free(results[1]);
    REFUSED(warpsearch_solve_many(2, (const WarpsearchProblem *[]){qubo, NULL}, NULL, results), "instance 1");
    assert(!results[0]);
    warpsearch_problem_free(qubo);
    warpsearch_problem_free(qap);
    warpsearch_options_free(options);
}

static int stop(void *caller, double seconds, double fraction, double objective) {
    assert(pthread_equal(*(pthread_t *)caller, pthread_self()) && seconds >= 0 && fraction <= 1);
    return !isnan(objective);
}

static void *stopped_run(void *problem) {
    pthread_t self = pthread_self();
    WarpsearchOptions *options = options_with("time-limit", "1e6");
    WarpsearchResult *result;
    assert(!*warpsearch_last_error());
    OK(warpsearch_options_set_callback(options, stop, &self));
    OK(warpsearch_options_add_start(options, 14, (int32_t[]){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13}));
    OK(warpsearch_solve(problem, options, &result));
    assert(strstr(warpsearch_result_json(result), "\"stop_reason\":\"interrupted\""));
    warpsearch_result_free(result);
    warpsearch_options_free(options);
    return NULL;
}

static void threads(void) {
    WarpsearchProblem *problem;
    pthread_t threads[3];
    OK(warpsearch_read("qap14", NULL, &problem));
    for (int i = 0; i < 3; i++) assert(!pthread_create(&threads[i], NULL, stopped_run, problem));
    for (int i = 0; i < 3; i++) assert(!pthread_join(threads[i], NULL));
    warpsearch_problem_free(problem);
}

int main(void) {
    assert(strchr(warpsearch_version(), '.'));
    families();
    refusals();
    batches();
    threads();
    return 0;
}
