/* The signal of a Pulseq file from a phantom that is divided among MPI ranks.
 *
 *     mpirun -n RANKS cluster_signal FILE.seq SPINS OUTPUT
 *
 * Spins do not interact, so each rank makes and simulates its own share, and only the sum of the
 * signals crosses the network. OUTPUT gets a line per sample: time, real part, imaginary part. */
#include <bloch.h>

#include <errno.h>
#include <math.h>
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Spins held at once: 6 MB of positions, however large the phantom, and ample work for threads. */
enum { BATCH = 1 << 18 };

static const double RADIUS = 0.1;                     /* m */
static const double THICKNESS = 5e-3;                 /* m */
static const double R2_PRIME = 2.5;                   /* 1/s, so T2* = 67 ms */
static const double RATES[3] = {12.5, 12.5, 1.0};     /* T2 = 80 ms, T1 = 1 s */
static const double LARMOR = 127.7e6;                 /* Hz, protons at 3 T, for offsets in ppm */
static const double GOLDEN_ANGLE = 2.399963229728653; /* pi (3 - sqrt 5) */

typedef struct job {
    int rank;
    int ranks;
    uint64_t spins;
    bloch_pulseq *pulseq;
    size_t samples;
    FILE *output; /* on rank 0 */
} job;

/* The phantom is a uniform disc of voxels. A spin's place follows from its number, so nothing is
 * sent. */
static void place_spin(uint64_t index, uint64_t spins, double position[3]) {
    const double radius = RADIUS * sqrt(((double)index + 0.5) / (double)spins);
    const double angle = GOLDEN_ANGLE * (double)index;
    position[0] = radius * cos(angle);
    position[1] = radius * sin(angle);
    position[2] = 0;
}

/* Ends every rank, whatever it is doing. */
static _Noreturn void end_job(const job *job, const char *message) {
    fprintf(stderr, "cluster_signal: rank %d: %s\n", job->rank, message);
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    exit(EXIT_FAILURE);
}

/* Every rank calls this, with its own problem or NULL. If any has one, the first of them prints it
 * and all stop, so a fault that they share is reported once. */
static void stop_on_any_problem(const job *job, const char *problem) {
    int first = problem != NULL ? job->rank : job->ranks;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first == job->ranks) {
        return;
    }
    if (first == job->rank) {
        fprintf(stderr, "cluster_signal: rank %d: %s\n", job->rank, problem);
    }
    MPI_Finalize();
    exit(EXIT_FAILURE);
}

/* Takes 1000000 and 1e6 alike. Returns 0 unless the text is a count that a double holds exactly. */
static uint64_t parse_count(const char *text) {
    char *end = NULL;
    const double count = strtod(text, &end);
    const int valid = *end == '\0' && count >= 1 && count <= 0x1p53 && count == floor(count);
    return valid ? (uint64_t)count : 0;
}

/* The FNV-1a hash of the file's bytes and the count of spins. */
static uint64_t fingerprint(const char *path, uint64_t spins) {
    uint64_t hash = 0xcbf29ce484222325U ^ spins;
    FILE *file = fopen(path, "rb");
    if (file != NULL) {
        for (int byte = getc(file); byte != EOF; byte = getc(file)) {
            hash = (hash ^ (uint64_t)byte) * 0x100000001b3U;
        }
        fclose(file);
    }
    return hash;
}

static void open_job(job *job, int argc, char **argv) {
    job->spins = argc == 4 ? parse_count(argv[2]) : 0;
    stop_on_any_problem(job, job->spins > 0 ? NULL
                                            : "expected FILE.seq SPINS OUTPUT, where SPINS is a "
                                              "positive whole number");

    bloch_error error;
    /* The compact form stores each pulse once, so every rank can hold even a very long scan. */
    const bloch_pulseq_options options = {
        .struct_size = sizeof options, .larmor = {&LARMOR, 1}, .form = BLOCH_FORM_COMPACT};
    const bloch_status status = bloch_read_pulseq(argv[1], &options, &job->pulseq, &error);
    stop_on_any_problem(job, status == BLOCH_OK ? NULL : error.message);
    job->samples = job->pulseq->adc_times.count;

    /* A stale copy on one node would give a wrong sum, or a reduction of unequal lengths. */
    const uint64_t mine = fingerprint(argv[1], job->spins);
    uint64_t first = mine;
    MPI_Bcast(&first, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
    stop_on_any_problem(job, mine == first ? NULL : "its file or its SPINS differs from rank 0's");

    const int samples_fit = job->samples > 0 && job->samples <= INT32_MAX / 2;
    stop_on_any_problem(job, samples_fit ? NULL : "expected a file with 1 to 2^30 - 1 ADC samples");

    /* Opened now, so that a wrong path costs no hours of work, and emptied only at the end. */
    if (job->rank == 0) {
        job->output = fopen(argv[3], "a");
        snprintf(error.message, sizeof error.message, "%s: %s", argv[3], strerror(errno));
    }
    stop_on_any_problem(job, job->rank != 0 || job->output != NULL ? NULL : error.message);
}

/* The first spin of a rank. Shares differ by at most one spin. */
static uint64_t first_spin(const job *job, int rank) {
    const uint64_t ranks = (uint64_t)job->ranks;
    return job->spins / ranks * (uint64_t)rank + job->spins % ranks * (uint64_t)rank / ranks;
}

/* Every batch would repeat the warning, so only the first is printed. */
static void print_warning(bloch_warning kind, const char *message, void *warned) {
    if (!*(int *)warned) {
        fprintf(stderr, "cluster_signal: warning: %s: %s\n", bloch_warning_name(kind), message);
    }
    *(int *)warned = 1;
}

/* The signal of this rank's spins: the real parts, then the imaginary ones. */
static double *simulate_share(const job *job) {
    double *sum = calloc(2 * job->samples, sizeof *sum);
    double *part = calloc(2 * job->samples, sizeof *part);
    double *position = calloc(BATCH, 3 * sizeof *position);
    if (sum == NULL || part == NULL || position == NULL) {
        end_job(job, "out of memory");
    }
    const double M0 = 1 / (double)job->spins;
    /* Each spin stands for its share of the disc, so spoilers and slice profiles act on it. */
    const double edge = RADIUS * sqrt(acos(-1) / (double)job->spins);
    const double size[3] = {edge, edge, THICKNESS};
    int warned = 0;
    const bloch_options options = {.struct_size = sizeof options,
                                   .record = BLOCH_RECORD_NONE,
                                   .warn = print_warning,
                                   .user = &warned};
    const uint64_t end = first_spin(job, job->rank + 1);
    for (uint64_t start = first_spin(job, job->rank); start < end; start += BATCH) {
        const size_t count = end - start < BATCH ? (size_t)(end - start) : BATCH;
        for (size_t i = 0; i < count; i++) {
            place_spin(start + i, job->spins, position + 3 * i);
        }
        const bloch_spins spins = {.struct_size = sizeof spins,
                                   .R = {RATES, 1},
                                   .position = {position, count},
                                   .M0 = {&M0, 1},
                                   .size = {size, 1},
                                   .R2prime = {&R2_PRIME, 1}};
        bloch_error error;
        if (bloch_simulate(job->pulseq->seq, &spins, NULL, part, part + job->samples, &options,
                           &error) != BLOCH_OK) {
            end_job(job, error.message);
        }
        for (size_t i = 0; i < 2 * job->samples; i++) {
            sum[i] += part[i];
        }
    }
    free(position);
    free(part);
    return sum;
}

static void write_signal(const job *job, const char *path, const double *signal) {
    FILE *file = freopen(path, "w", job->output);
    for (size_t i = 0; file != NULL && i < job->samples; i++) {
        fprintf(file, "%.17g %.17g %.17g\n", job->pulseq->adc_times.data[i], signal[i],
                signal[job->samples + i]);
    }
    if (file == NULL || ferror(file) || fclose(file) != 0) {
        bloch_error error;
        snprintf(error.message, sizeof error.message, "%s: %s", path, strerror(errno));
        end_job(job, error.message);
    }
}

/* The steps that are played. A compact sequence stores fewer. */
static size_t count_steps(const bloch_sequence *seq) {
    const bloch_spins spin = {.struct_size = sizeof spin, .R = {RATES, 1}};
    bloch_sizes sizes = {.struct_size = sizeof sizes};
    return bloch_measure(seq, &spin, NULL, &sizes, NULL) == BLOCH_OK ? sizes.steps : 0;
}

int main(int argc, char **argv) {
    /* bloch starts threads of its own, and only this one calls MPI. */
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    job job = {0};
    MPI_Comm_rank(MPI_COMM_WORLD, &job.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &job.ranks);
    open_job(&job, argc, argv);

    const double start = MPI_Wtime();
    double *signal = simulate_share(&job);
    MPI_Reduce(job.rank == 0 ? MPI_IN_PLACE : signal, signal, (int)(2 * job.samples), MPI_DOUBLE,
               MPI_SUM, 0, MPI_COMM_WORLD);
    const double seconds = MPI_Wtime() - start;

    if (job.rank == 0) {
        write_signal(&job, argv[3], signal);
        const size_t steps = count_steps(job.pulseq->seq);
        printf("spins %.0f, steps %zu, samples %zu, ranks %d\n", (double)job.spins, steps,
               job.samples, job.ranks);
        printf("%.3f s, or %.3f ns per spin-step\n", seconds,
               1e9 * seconds / ((double)job.spins * (double)steps));
    }
    free(signal);
    bloch_free_pulseq(job.pulseq);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
