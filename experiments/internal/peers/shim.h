/* The C side of the peers: set-up, and trampolines into the Go callbacks. */
#pragma once
#include <stdint.h>

/* The sizes of a problem, for Ipopt. */
typedef struct {
  int n, m, jacobian_size, hessian_size, quasi_newton;
} peer_sizes;

void *peer_ipopt_create(peer_sizes sizes, double *lower, double *upper, double *row_lower,
                        double *row_upper);
int peer_ipopt_solve(void *problem, uintptr_t run, double *x, double *multipliers);
void peer_ipopt_free(void *problem);
const char *peer_ipopt_version(void);

int peer_slsqp_configure(void *solver, uintptr_t run, unsigned equalities, unsigned inequalities,
                         const double *tolerances);

void peer_call_back(uintptr_t run, int times);
