// Solves a layout, a batch of QUBOs and a flow shop through the C interface. It is also valid C++.
//
//     scripts/build-capi ~/.local
//     cc examples/solve.c $(PKG_CONFIG_PATH=~/.local/lib/pkgconfig pkg-config --cflags --libs warpsearch)

#include <stdio.h>
#include <stdlib.h>
#include <warpsearch.h>

static void check(WarpsearchStatus status) {
    if (status != WARPSEARCH_STATUS_OK) {
        fprintf(stderr, "error: %s\n", warpsearch_last_error());
        exit(1);
    }
}

// Prints the best solution, and frees the problem.
static void solve(const char *label, WarpsearchProblem *problem, const WarpsearchOptions *options) {
    WarpsearchResult *result;
    size_t size;
    check(warpsearch_solve(problem, options, &result));
    const int32_t *solution = warpsearch_result_solution(result, &size);
    printf("%s %g:", label, warpsearch_result_objective(result));
    for (size_t i = 0; i < size; i++) printf(" %d", solution[i]);
    printf("%s\n", warpsearch_result_is_optimal(result) ? " (proved optimal)" : "");
    warpsearch_result_free(result);
    warpsearch_problem_free(problem);
}

static int is_late(void *deadline, double seconds, double fraction, double objective) {
    (void)fraction, (void)objective;
    return seconds > *(double *)deadline;
}

int main(void) {
    WarpsearchOptions *options;
    WarpsearchProblem *problem;
    double deadline = 60;
    check(warpsearch_options_new(&options));
    check(warpsearch_options_set(options, "seed", "1"));
    check(warpsearch_options_set_callback(options, is_late, &deadline));

    const double flow[] = {0, 5, 2, 5, 0, 3, 2, 3, 0}, distance[] = {0, 8, 15, 8, 0, 13, 15, 13, 0};
    check(warpsearch_qap(3, 3, flow, distance, NULL, &problem));
    solve("cost", problem, options);

    const double stack[] = {-1, 9, 0, -2, /* and */ -3, 9, 0, -2};
    double objectives[2];
    int32_t x[4];
    check(warpsearch_solve_qubos(2, 2, stack, options, objectives, x));
    for (int k = 0; k < 2; k++) printf("QUBO %d, value %g: %d %d\n", k, objectives[k], x[2 * k], x[2 * k + 1]);

    const double times[] = {5, 9, 8, 9, 3, 10, 9, 4, 5, 4, 8, 8};
    check(warpsearch_flowshop(4, 3, times, NULL, NULL, NULL, NULL, &problem));
    check(warpsearch_options_set(options, "objective", "flowtime"));
    solve("flowtime", problem, options);

    warpsearch_options_free(options);
    return 0;
}
