/* An undular plugin in C: u_t + speed u_x + u u_x - mu Lap u_t = 0.
 *
 *     cc -O2 -shared -fPIC -I FOLDER_OF_THE_HEADER bbm.c -o libbbm.so
 *     undular check bbm --plugin libbbm.so
 */
#include <stdlib.h>
#include <string.h>

#include "undular_plugin.h"

typedef struct {
    size_t dim;
    double speed, mu;
} Bbm;

static const char *coefficients(const void *data, size_t len, const double *x, double *a, double *mu) {
    const Bbm *bbm = data;
    (void)x;
    for (size_t i = 0; i < len; i++) {
        a[i] = 1.0;
        mu[i] = bbm->mu;
    }
    return NULL;
}

/* The rows are S, F_x and, in 2D, F_y. */
static const char *terms(const void *data, const UndularBatch *batch, double *out) {
    const Bbm *bbm = data;
    const double *u = batch->state;
    memset(out, 0, (1 + bbm->dim) * batch->len * sizeof *out);
    for (size_t i = 0; i < batch->len; i++) out[batch->len + i] = u[i] * (bbm->speed + u[i] / 2);
    return NULL;
}

/* The same rows by u, then by u_x, then by u_y. This function is optional. */
static const char *derivatives(const void *data, const UndularBatch *batch, double *out) {
    const Bbm *bbm = data;
    memset(out, 0, (1 + bbm->dim) * (1 + bbm->dim) * batch->len * sizeof *out);
    for (size_t i = 0; i < batch->len; i++) out[batch->len + i] = bbm->speed + batch->state[i];
    return NULL;
}

static const char *create(const void *context, const UndularRequest *request, UndularEquation *equation,
                          const char **key) {
    static const char *const fields[] = {"u"};
    static const UndularInvariant invariants[] = {{"energy", 1}};
    const Bbm given = {request->dim, request->parameters[0].number, request->parameters[1].number};
    (void)context;
    if (given.mu < 0) {
        *key = "mu";
        return "mu must not be negative";
    }
    equation->data = malloc(sizeof given);
    if (!equation->data) return "out of memory";
    memcpy(equation->data, &given, sizeof given);
    equation->destroy = free;
    equation->fields = fields;
    equation->field_count = 1;
    equation->invariants = invariants;
    equation->invariant_count = 1;
    equation->promises = UNDULAR_IGNORES_GRADIENT | UNDULAR_IGNORES_POSITION | UNDULAR_NO_SOURCE |
                         UNDULAR_CONSTANT_COEFFICIENTS | UNDULAR_POLYNOMIAL;
    equation->polynomial_degree = 2;
    equation->coefficients = coefficients;
    equation->terms = terms;
    equation->derivatives = derivatives;
    return NULL;
}

static const UndularParameter parameters[] = {
    {"speed", "1.0", "speed of long waves"},
    {"mu", "1.0", "dispersion, at least 0"},
};

static const UndularPlugin plugin = {
    .abi_version = UNDULAR_ABI_VERSION,
    .size = sizeof plugin,
    .name = "bbm",
    .about = "Benjamin-Bona-Mahony equation, in C\nu_t + speed u_x + u u_x - mu Lap u_t = 0",
    .default_case = "[pde]\nname = 'bbm'\n"
                    "[constants]\nc = 0.3\nk = '0.5 * sqrt(c / (mu * (speed + c)))'\n"
                    "[domain]\nx = [-40, 60]\nelements = 200\n"
                    "[exact]\nu = '3 * c * sech(k * (x - (speed + c) * t))^2'\n"
                    "[time]\nend = 10\n",
    .parameters = parameters,
    .parameter_count = sizeof parameters / sizeof *parameters,
    .create = create,
};

const UndularPlugin *undular_plugin(size_t index, const char **error) {
    (void)error;
    return index == 0 ? &plugin : NULL;
}
