/* Takes a row of compiled models through one step, with the sums that connect them.
   Mirrors the structures in chain.py. */

#include <stdint.h>

#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("fp-contract=off")
#else
#pragma STDC FP_CONTRACT OFF
#endif

/* The start of a model's Binding. Its step is null while Python has the model. */
typedef struct Model {
    int (*step)(struct Model *, double);
} Model;

typedef struct {
    int32_t target, source; /* with a source of -1, the factor is the term */
    int32_t adds;           /* 0 for the first term of a sum */
    double factor;
} Term;

typedef struct {
    Model *model; /* null where there are only sums */
    int32_t terms;
} ChainItem;

typedef struct {
    double *signals;
    const Term *terms;
    const ChainItem *items;
    int32_t count;
    double dt;
} Chain;

/* Returns the number of items done. A model that fails is left as it was. */
#ifdef _WIN32
__declspec(dllexport)
#endif
int cosim_step(const Chain *chain) {
    double *signals = chain->signals;
    const Term *term = chain->terms;
    for (int32_t done = 0; done < chain->count; done++) {
        Model *model = chain->items[done].model;
        for (const Term *end = term + chain->items[done].terms; term < end; term++) {
            double value = term->source < 0 ? term->factor : signals[term->source] * term->factor;
            signals[term->target] = term->adds ? signals[term->target] + value : value;
        }
        if (model && (!model->step || model->step(model, chain->dt))) return done;
    }
    return chain->count;
}
