/* undular's plugin interface, for C and any language that can export a C function.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * For each field u, with v = a(x) u - div(mu(x) grad u), a plugin states
 *
 *     dv/dt + div F(u, grad u, x, t) = S(u, grad u, x, t),      a > 0, mu >= 0.
 *
 * The last fields may be constraints, which have no time derivative: div F = S.
 *
 * Arrays are stacks of rows with one number per point. A field has 1 + dim slots: on input its value
 * and then its gradient, on output S and then F. A function fills all of its output.
 *
 * Strings are UTF-8 and end in NUL. A function returns NULL on success, or else a message that stays
 * valid until the same thread next calls the plugin. Any function may be called from any thread, and
 * from several at once. None may unwind, jump out or exit. A library is never unloaded.
 *
 * Host and plugin may be of different releases. Within one version, these rules keep that safe:
 *
 * 1. A struct with a `size` grows only at its end, and zero in a new member means what held without
 *    it. Other structs never change, and no member or bit changes its meaning.
 * 2. Touch a member of the other side's struct only if its `size` covers it: ask UNDULAR_HAS. Members
 *    that are not marked "Added" are always there. Never assign, copy or clear such a struct whole.
 * 3. A host ignores the members and promises that it does not know. So whatever changes the equation
 *    has a bit in `needs`, and a host refuses a plugin that sets a bit which it does not know. If the
 *    host's struct lacks `needs` or a member that the equation relies on, `create` must fail.
 * 4. A host makes a new kind of call only to a plugin that has promised to take it. */
#ifndef UNDULAR_PLUGIN_H
#define UNDULAR_PLUGIN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define UNDULAR_ABI_VERSION 1

/* Whether the struct at `pointer` is long enough to have `member`, as in
 * UNDULAR_HAS(UndularEquation, equation, needs). */
#define UNDULAR_HAS(type, pointer, member) \
    ((pointer)->size >= offsetof(type, member) + sizeof(((type *)0)->member))

/* Promises that save work. Zero promises nothing; `undular check` tests those that are made. */
#define UNDULAR_IGNORES_GRADIENT 1u      /* then a batch's gradients are arbitrary, except in densities */
#define UNDULAR_IGNORES_POSITION 2u      /* of F and S; then a batch's x is arbitrary, except in densities */
#define UNDULAR_NO_SOURCE 4u             /* S is zero */
#define UNDULAR_CONSTANT_COEFFICIENTS 8u /* a and mu do not depend on x */
#define UNDULAR_POLYNOMIAL 16u           /* F and S are polynomials of at most polynomial_degree */
#define UNDULAR_IGNORES_TIME 32u         /* of F and S; then they are not searched for pulses */

/* Needs. Set them only if UNDULAR_HAS(UndularEquation, equation, constraint_count), and fail otherwise. */
#define UNDULAR_NEEDS_CONSTRAINTS 1u  /* constraint_count counts */
#define UNDULAR_NEEDS_SECOND_ORDER 2u /* a field that evolves and is named like u_t is the rate of u */
#define UNDULAR_NEEDS_MATERIAL_RATES 4u /* the constraints named as a vector u's rates are u_t + (u.grad) u */
#define UNDULAR_NEEDS_LIMITS 8u         /* some limit is fatal, so it must be watched */

/* What a field that evolves asks of the method. */
#define UNDULAR_TREAT_FILTERED 1u /* a current would amplify its shortest waves */
#define UNDULAR_TREAT_CARRIED 2u  /* a scalar that a vector carries and no mu smooths */
#define UNDULAR_TREAT_ENVELOPE 4u /* of the first field: runs keep its envelope by default */

typedef struct {
    const char *name;
    const char *default_json; /* such as "1.0", or "\"text\"" */
    const char *help;         /* may be NULL */
} UndularParameter;

typedef struct {
    const char *name;
    const char *json;
    double number; /* NaN unless the value is a number, which it is whenever the default is, but see may_vary */
} UndularValue;

/* Valid only during `create`. */
typedef struct {
    size_t size;
    size_t dim;
    const UndularValue *parameters; /* all of them, in the plugin's order, with defaults filled in */
    size_t parameter_count;
    const UndularValue *constants; /* the case's */
    size_t constant_count;
    size_t varying_count; /* Added. How many parameters vary in space; see may_vary. */
    size_t has_walls;     /* Added. Whether a part of the boundary is a wall. */
} UndularRequest;

typedef struct {
    size_t len; /* the number of points */
    double t;
    const double *x;     /* [axis][point], and then the rows of the parameters that vary */
    const double *state; /* [field][slot][point] */
} UndularBatch;

typedef struct {
    const char *name;
    uint32_t conserved; /* whether solutions keep it when periodic, or vanishing towards the boundary */
} UndularInvariant;

/* A bound beyond which the equation no longer describes what it is meant to. */
typedef struct {
    const char *event; /* such as "the bed is dry"; the host adds the place and the time */
    uint32_t is_fatal; /* whether it ends the run; otherwise the run gets a warning */
} UndularLimit;

typedef const char *(*UndularEvaluate)(const void *data, const UndularBatch *batch, double *out);

/* An equation with fixed parameters. The host zeroes it and sets `size`; `create` fills in the rest.
 * What it points to must stay valid until `destroy`. */
typedef struct {
    size_t size;
    void *data; /* handed back to each function */
    const char *const *fields;
    size_t field_count;
    /* With `densities`: "mass", "energy", then any others. Without: at most those two. */
    const UndularInvariant *invariants;
    size_t invariant_count;
    uint32_t promises;
    uint32_t polynomial_degree;
    /* x is as in a batch; a and mu are [field][point]. */
    const char *(*coefficients)(const void *data, size_t len, const double *x, double *a, double *mu);
    /* [field][slot][point] */
    UndularEvaluate terms;
    /* [input field][input slot][field][slot][point]. If NULL, the host takes finite differences. */
    UndularEvaluate derivatives;
    /* [invariant][point]. If NULL, mass is a u of the first field and energy is the sum of
     * a u^2 + mu |grad u|^2. */
    UndularEvaluate densities;
    /* May be NULL. Called once for each `create` that succeeded. */
    void (*destroy)(void *data);
    /* Added. One bit for each feature without which a host would solve the wrong equation. */
    uint64_t needs;
    /* Added. How many of the last fields are constraints; their a and mu are ignored. One named like
     * u_xx, u_t or lap_u_t stands for that derivative of an earlier field, and results do not show it. */
    size_t constraint_count;
    /* Added. The system in words, for `undular describe`. May be NULL. */
    const char *description;
    /* Added. For each parameter that varies, the order of the highest derivative that is read: 0 to 2. */
    const size_t *derivatives_read;
    /* Added. The first field of each vector, rising; its other components follow. It can slip along walls. */
    const size_t *vectors;
    size_t vector_count;
    /* Added. `margins` gives [limit][point], negative beyond the limit. Its batch is as for densities. */
    const UndularLimit *limits;
    size_t limit_count;
    UndularEvaluate margins;
    /* Added. For each field, the sum of its UNDULAR_TREAT_ flags. If NULL, the host infers them from the equation's shape. */
    const uint32_t *treatment;
    /* Added, and read only with `treatment`. Unless 0, the highest degree that is stable beside a wall which juts out. */
    size_t safe_degree;
} UndularEquation;

typedef struct {
    uint32_t abi_version; /* UNDULAR_ABI_VERSION; first in every version */
    uint32_t size;        /* sizeof(UndularPlugin) */
    const char *name;
    const char *about;        /* a summary in one line, then the equation; may be NULL */
    const char *default_case; /* the text of a case file; may be NULL */
    const UndularParameter *parameters;
    size_t parameter_count;
    const void *context; /* handed back to `create` */
    /* When it refuses a parameter, it may point `*key` at that parameter's name. */
    const char *(*create)(const void *context, const UndularRequest *request, UndularEquation *equation,
                          const char **key);
    /* Added. May be NULL. For each parameter, whether a case may let it vary in space. One that does has the
     * value {"index": i, "least": a, "greatest": b}, where i counts those that vary from 0. Each then adds
     * 1 + dim + dim (dim + 1) / 2 rows to x: its value, its slopes, and its derivatives xx, xy, yy, xz, yz, zz. */
    const uint32_t *may_vary;
    /* Added. Unless this is set, `create` is asked only for dim 1 and 2. */
    size_t works_in_3d;
} UndularPlugin;

/* The one function that a library exports: its plugins for index 0, 1, ..., and then NULL. They stay
 * valid for ever. A library that cannot start returns NULL and points `*error` at the reason. */
#if defined(_WIN32)
__declspec(dllexport)
#elif defined(__GNUC__)
__attribute__((visibility("default")))
#endif
const UndularPlugin *undular_plugin(size_t index, const char **error);

#ifdef __cplusplus
}
#endif

#endif
