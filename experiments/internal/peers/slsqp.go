//go:build peers

package peers

/*
#include <nlopt.h>
#include "shim.h"
*/
import "C"

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/cgo"
	"slices"
	"time"
	"unsafe"

	"github.com/fsqp/fsqp/core"
)

const (
	// slsqpFeasibility is the violation below which NLopt calls a point feasible.
	slsqpFeasibility = 1e-7
	// slsqpMemory bounds SLSQP's workspace, in doubles. NLopt computes its size
	// in 32 bits and does not check for overflow.
	slsqpMemory = 1 << 28
)

var nloptStatus = map[C.int]string{
	C.NLOPT_SUCCESS: "SUCCESS", C.NLOPT_FTOL_REACHED: "FTOL_REACHED", C.NLOPT_XTOL_REACHED: "XTOL_REACHED",
	C.NLOPT_MAXEVAL_REACHED: "MAXEVAL_REACHED", C.NLOPT_FAILURE: "FAILURE", C.NLOPT_INVALID_ARGS: "INVALID_ARGS",
	C.NLOPT_OUT_OF_MEMORY: "OUT_OF_MEMORY", C.NLOPT_ROUNDOFF_LIMITED: "ROUNDOFF_LIMITED", C.NLOPT_FORCED_STOP: "FORCED_STOP",
}

func nloptVersion() string {
	var major, minor, patch C.int
	C.nlopt_version(&major, &minor, &patch)
	return fmt.Sprintf("%d.%d.%d", major, minor, patch)
}

// side is one finite limit of a row as NLopt takes it: sign·(c[row] − limit) is
// zero for an equality, and otherwise at most zero.
type side struct {
	row         int
	sign, limit float64
}

// slsqpRun is the part of a run that only SLSQP needs.
type slsqpRun struct {
	solver                   C.nlopt_opt
	equalities, inequalities []side
	// NLopt asks for the two kinds of side in turn. Both are served from one
	// evaluation at the point x.
	x, values, jacobian []float64
	haveJacobian        bool
}

func newSLSQPRun(r *run) *slsqpRun {
	s := &slsqpRun{values: make([]float64, r.m), jacobian: make([]float64, len(r.jacobianPattern.Index))}
	for i, lower := range r.rowLower {
		upper := r.rowUpper[i]
		if lower == upper {
			s.equalities = append(s.equalities, side{i, 1, lower})
			continue
		}
		if finite(lower) {
			s.inequalities = append(s.inequalities, side{i, -1, lower})
		}
		if finite(upper) {
			s.inequalities = append(s.inequalities, side{i, 1, upper})
		}
	}
	return s
}

// solveSLSQP runs NLopt's SLSQP. It reports neither multipliers nor iterations,
// so the gradients that it asks for stand in for the latter.
func solveSLSQP(ctx context.Context, p *core.Problem) (Answer, error) {
	r, err := newRun(ctx, p)
	if err != nil {
		return Answer{}, err
	}
	s := newSLSQPRun(r)
	r.slsqp = s
	sides := len(s.equalities) + len(s.inequalities)
	if n := float64(r.n); n*(9*n+4*float64(sides)) > slsqpMemory {
		return Answer{}, fmt.Errorf("peers: SLSQP's dense workspace for %d variables and %d rows exceeds 2 GiB", r.n, r.m)
	}
	for j, v := range r.X { // NLopt refuses a start outside the bounds
		r.X[j] = min(max(v, r.lower[j]), r.upper[j])
	}

	s.solver = C.nlopt_create(C.NLOPT_LD_SLSQP, C.unsigned(r.n))
	if s.solver == nil {
		return Answer{}, errors.New("peers: NLopt is out of memory")
	}
	defer C.nlopt_destroy(s.solver)
	handle := cgo.NewHandle(r)
	defer handle.Delete()
	C.nlopt_set_lower_bounds(s.solver, cArray(r.lower))
	C.nlopt_set_upper_bounds(s.solver, cArray(r.upper))
	code := C.peer_slsqp_configure(unsafe.Pointer(s.solver), C.uintptr_t(handle), C.unsigned(len(s.equalities)),
		C.unsigned(len(s.inequalities)), cArray(slices.Repeat([]float64{slsqpFeasibility}, sides)))
	if code > 0 {
		var f C.double
		started := time.Now()
		code = C.int(C.nlopt_optimize(s.solver, cArray(r.X), &f))
		r.Total = time.Since(started)
	}
	r.Iterations = r.Evaluations.Gradient
	r.Claimed, r.Status = C.NLOPT_SUCCESS <= code && code <= C.NLOPT_XTOL_REACHED, statusName(nloptStatus, code)
	return r.Answer, nil
}

// orInfinity replaces an undefined value by +Inf, from which SLSQP backs away.
func orInfinity(v float64) float64 {
	if finite(v) {
		return v
	}
	return math.Inf(1)
}

//export peerSLSQPObjective
func peerSLSQPObjective(handle C.uintptr_t, x, g *C.double) C.double {
	r := enter(handle)
	defer r.leave()
	if r.ctx.Err() != nil {
		C.nlopt_force_stop(r.slsqp.solver)
	}
	f := r.objective(goSlice(x, r.n))
	if g != nil && finite(f) {
		r.gradient(goSlice(g, r.n), goSlice(x, r.n))
	}
	return C.double(orInfinity(f))
}

//export peerSLSQPSides
func peerSLSQPSides(handle C.uintptr_t, equalities C.int, x, c, g *C.double) {
	r := enter(handle)
	defer r.leave()
	s, pattern := r.slsqp, r.jacobianPattern
	sides := s.inequalities
	if equalities != 0 {
		sides = s.equalities
	}
	if point := goSlice(x, r.n); !slices.Equal(point, s.x) {
		s.x, s.haveJacobian = append(s.x[:0], point...), false
		r.constraints(s.values, s.x)
	}
	values := goSlice(c, len(sides))
	for k, side := range sides {
		values[k] = orInfinity(side.sign * (s.values[side.row] - side.limit))
	}
	if g == nil {
		return
	}
	if !s.haveJacobian {
		r.jacobian(s.jacobian, s.x)
		s.haveJacobian = true
	}
	gradients := goSlice(g, len(sides)*r.n)
	clear(gradients)
	for k, side := range sides {
		for e := pattern.Start[side.row]; e < pattern.Start[side.row+1]; e++ {
			gradients[k*r.n+pattern.Index[e]] = side.sign * s.jacobian[e]
		}
	}
}
