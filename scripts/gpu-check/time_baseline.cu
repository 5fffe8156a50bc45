// Times one of the baselines in CUDA C on a random instance of its size, with as many blocks as
// fill the GPU, and recomputes the cost that the last block ends on.
// Build it with -DQAP_TABU, -DQUBO_TABU or -DSPARSE_ANNEAL, and the baselines' folder after -I.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <random>
#include <set>
#include <vector>

#if defined(QAP_TABU)
#include "qap-tabu.cu"
#elif defined(QUBO_TABU)
#include "qubo-tabu.cu"
#else
#include "sparse-anneal.cu"
#endif

using std::vector;
static std::mt19937 draws(1);

static void require(bool holds, const char* fault) {
    if (!holds) {
        fprintf(stderr, "%s\n", fault);
        exit(1);
    }
}

static void check(cudaError_t code) { require(code == cudaSuccess, cudaGetErrorString(code)); }

static int between(int low, int high) { return low + draws() % (high - low + 1); }

// So many copies of the values, one after another.
template <class Value> static Value* upload(const vector<Value>& values, int copies = 1) {
    Value* start;
    const size_t bytes = values.size() * sizeof(Value);
    check(cudaMalloc(&start, copies * bytes));
    for (int copy = 0; copy < copies; copy++)
        check(cudaMemcpy(start + copy * values.size(), values.data(), bytes, cudaMemcpyHostToDevice));
    return start;
}

template <class Value> static vector<Value> download(const Value* start, int block, size_t count) {
    vector<Value> values(count);
    check(cudaMemcpy(values.data(), start + block * count, count * sizeof(Value), cudaMemcpyDeviceToHost));
    return values;
}

static int filling_blocks(int shared_bytes) {
    int each, multiprocessors;
    check(cudaFuncSetAttribute(baseline, cudaFuncAttributeMaxDynamicSharedMemorySize, shared_bytes));
    check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&each, baseline, T, shared_bytes));
    check(cudaDeviceGetAttribute(&multiprocessors, cudaDevAttrMultiProcessorCount, 0));
    return each * multiprocessors;
}

// The second of two launches, of which the first warms the GPU up.
template <class Launch> static double seconds_of(Launch launch) {
    cudaEvent_t began, ended;
    check(cudaEventCreate(&began));
    check(cudaEventCreate(&ended));
    launch();
    check(cudaEventRecord(began));
    launch();
    check(cudaGetLastError());
    check(cudaEventRecord(ended));
    check(cudaEventSynchronize(ended));
    float milliseconds;
    check(cudaEventElapsedTime(&milliseconds, began, ended));
    return milliseconds / 1e3;
}

static void report(bool is_true, int searches, double steps, double seconds) {
    require(is_true, "the baseline's cost differs from the recomputed one");
    printf("%.3g steps per second, with %d searches\n", searches * steps / seconds, searches);
}

#if defined(QAP_TABU) || defined(QUBO_TABU)
const int MOVES = 5000;

// For each search: its steps, its cost, its best cost and its seed.
static long long* upload_statuses(int searches, long long cost) {
    vector<long long> words;
    for (int search = 0; search < searches; search++) words.insert(words.end(), {0, cost, cost, search});
    return upload(words);
}

// A symmetric matrix with a zero diagonal, padded with zeros.
static vector<signed char> random_matrix(int size, int stride, int low, int high) {
    vector<signed char> entries(stride * stride);
    for (int i = 0; i < size; i++)
        for (int j = 0; j < i; j++) entries[i * stride + j] = entries[j * stride + i] = between(low, high);
    return entries;
}
#endif

#if defined(QAP_TABU)
int main() {
    const auto flow = random_matrix(N, S, 0, 99), distance = random_matrix(N, S, 0, 99);
    const auto cost = [&](const vector<int>& place) {
        int sum = 0;
        for (int i = 0; i < N; i++)
            for (int j = 0; j < i; j++) sum += flow[i * S + j] * distance[place[i] * S + place[j]];
        return sum;
    };
    vector<int> start(2 * N), deltas(16 * P, 1 << 30);
    std::iota(start.begin(), start.begin() + N, 0);
    for (int j = 0; j < N; j++)
        for (int i = 0; i < j; i++) {
            auto swapped = start;
            std::swap(swapped[i], swapped[j]);
            const int tile = j / 4 * (j / 4 + 1) / 2 + i / 4, within = j % 4 * 4 + i % 4;
            deltas[(j % 4 * P + tile) * 4 + i % 4] = 16 * (cost(swapped) - cost(start)) + within;
        }
    const int blocks = filling_blocks(0);
    const auto a = upload(flow), b = upload(distance);
    const auto table = upload(deltas, blocks), places = upload(start, blocks);
    const auto barred = upload(vector<int>(N * N), blocks);
    const auto statuses = upload_statuses(blocks, cost(start));
    const double seconds = seconds_of([&] { baseline<<<blocks, T>>>(a, b, table, places, barred, statuses, MOVES); });
    const auto status = download(statuses, blocks - 1, 4);
    report(status[1] == cost(download(places, blocks - 1, 2 * N)) && status[2] < cost(start), blocks, MOVES, seconds);
}
#elif defined(QUBO_TABU)
int main() {
    const int size = 3000, stride = 4 * V * T, tenure = size / 100, never_flipped = 400000;
    const auto couplings = random_matrix(size, stride, -100, 100);
    vector<int> linear(stride, never_flipped);
    std::generate_n(linear.begin(), size, [] { return between(-100, 100); });
    const int blocks = filling_blocks(0);
    const auto rows = (const int*)upload(couplings);
    const auto fields = upload(linear, blocks), signs = upload(vector<int>(stride, 1), blocks);
    const auto free_from = upload(vector<int>(stride), blocks);
    const auto statuses = upload_statuses(blocks, 0);
    const unsigned sizes = stride | 1 << 16 | tenure << 24;
    const double seconds = seconds_of([&] { baseline<<<blocks, T>>>(rows, fields, signs, free_from, statuses, sizes, MOVES); });
    const auto found = download(signs, blocks - 1, stride);
    long long cost = 0;
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++)
            if (found[i] < 0 && found[j] < 0) cost += i == j ? linear[i] : couplings[i * stride + j];
    report(download(statuses, blocks - 1, 4)[1] == cost && cost < 0, blocks, MOVES, seconds);
}
#else
int main() {
    const int edges = 19990, sweeps = 500, pack = 32, shared_bytes = 4 * (8 * (N + 1) + N + 8);
    vector<std::set<int>> graph(N);
    for (int count = 0; count < edges;) {
        const int i = between(0, N - 1), j = between(0, N - 1);
        if (i != j && graph[i].insert(j).second) graph[j].insert(i), count++;
    }
    // The kernel takes the variables in the order of a greedy colouring.
    vector<int> order, number(N, -1), classes{0};
    while (order.size() < N) {
        for (int i = 0; i < N; i++) {
            const auto is_in_class = [&](int j) { return number[j] >= classes.back(); };
            if (number[i] < 0 && std::none_of(graph[i].begin(), graph[i].end(), is_in_class))
                number[i] = order.size(), order.push_back(i);
        }
        classes.push_back(order.size());
    }
    vector<unsigned short> offsets;
    vector<int> rows;
    for (int i : order) {
        rows.push_back(offsets.size() / 8 << 8 | graph[i].size());
        for (int j : graph[i]) offsets.push_back(pack * number[j]);
        while (offsets.size() % 8) offsets.push_back(pack * N);
    }
    const int blocks = filling_blocks(shared_bytes), colours = classes.size() - 1;
    const auto neighbours = (const uint4*)upload(offsets);
    const auto heads = upload(rows), ends = upload(classes), rises = upload(vector<int>(4 * T), blocks);
    const auto sides = upload(vector<unsigned>(8 * N), blocks);
    const double seconds = seconds_of([&] {
        check(cudaMemsetAsync(sides, 0, size_t(blocks) * pack * N));
        baseline<<<blocks, T, shared_bytes>>>(neighbours, heads, ends, sides, rises, colours, sweeps, 1);
    });
    // The first search of a pack has the lowest byte of each variable, and every eighth thread's first sum.
    const auto side = download(sides, blocks - 1, 8 * N);
    const auto sums = download(rises, blocks - 1, 4 * T);
    int cut = 0, lost = 0;
    for (int i = 0; i < N; i++)
        for (int j : graph[i]) cut += i < j && ((side[8 * number[i]] ^ side[8 * number[j]]) & 1);
    for (int thread = 0; thread < T; thread += 8) lost += sums[4 * thread];
    report(cut == -lost && cut > 0, blocks * pack, double(sweeps) * N, seconds);
}
#endif
