/* Runs a translated step straight on the master's signal array. Mirrors the structures in compiled.py. */

#include <string.h>

typedef struct {
    int32_t signal, cell;
} Wire;

typedef struct Binding {
    int (*step)(struct Binding *, double); /* for chain.c */
    double *signals, *values;
    double *spare; /* the varying values as the step found them */
    const List *lists;
    const Wire *wires; /* the inputs, then the outputs */
    int32_t varying, inputs, ports, site;
} Binding;

#ifdef _WIN32
__declspec(dllexport)
#endif
int cosim_step(Binding *b, double dt) {
    Machine m;
    m.values = b->values;
    m.lists = b->lists;
    for (int32_t i = 0; i < b->inputs; i++)
        b->values[b->wires[i].cell] = b->signals[b->wires[i].signal];
    size_t size = (size_t)b->varying * sizeof(double);
    if (size) memcpy(b->spare, b->values, size);
    if (advance(&m, dt)) {
        if (size) memcpy(b->values, b->spare, size);
        b->site = m.site;
        return m.fault;
    }
    for (int32_t i = b->inputs; i < b->ports; i++)
        b->signals[b->wires[i].signal] = b->values[b->wires[i].cell];
    return NO_FAULT;
}
