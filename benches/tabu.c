// The baseline for batches: a plain one-flip tabu search with aspiration, from a random start.

#include <math.h>
#include <stdint.h>

static uint64_t draw(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return *state >> 33;
}

static double search(int n, const double *q, int moves, uint64_t state, int8_t *best_x) {
    double pair[n][n], field[n], cost = 0;
    int sign[n], free_from[n];
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) pair[i][j] = i == j ? 0 : q[i * n + j] + q[j * n + i];
        field[i] = q[i * n + i], sign[i] = 1, free_from[i] = 0;
    }
    double best = INFINITY;
    for (int move = -n; move < moves; move++) {
        int chosen = move + n;
        if (move < 0) {
            if (draw(&state) & 1) continue;
        } else {
            double least = INFINITY;
            chosen = 0;
            for (int i = 0; i < n; i++) {
                double delta = sign[i] * field[i];
                if (delta < least && (free_from[i] <= move || cost + delta < best - 1e-9)) least = delta, chosen = i;
            }
            free_from[chosen] = move + 3 + draw(&state) % (n < 20 ? n / 2 : 10);
        }
        double step = sign[chosen];
        cost += step * field[chosen];
        sign[chosen] = -sign[chosen];
        for (int i = 0; i < n; i++) field[i] += step * pair[chosen][i];
        if (move >= 0 && cost < best - 1e-9) {
            best = cost;
            for (int i = 0; i < n; i++) best_x[i] = sign[i] < 0;
        }
    }
    return best;
}

void tabu(int count, int n, const double *q, int moves, double *objectives, int8_t *x) {
    for (long k = 0; k < count; k++) objectives[k] = search(n, q + k * n * n, moves, k + 1, x + k * n);
}
