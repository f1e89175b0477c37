//go:build peers

package peers

// #include "shim.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"runtime/cgo"
	"sync"
	"time"
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/fsqp/fsqp/core"
	"github.com/fsqp/fsqp/sparse"
)

// ipoptStatus names the values of Ipopt's ApplicationReturnStatus.
var ipoptStatus = map[C.int]string{
	0: "Solve_Succeeded", 1: "Solved_To_Acceptable_Level", 2: "Infeasible_Problem_Detected",
	3: "Search_Direction_Becomes_Too_Small", 4: "Diverging_Iterates", 5: "User_Requested_Stop",
	6: "Feasible_Point_Found", -1: "Maximum_Iterations_Exceeded", -2: "Restoration_Failed",
	-3: "Error_In_Step_Computation", -10: "Not_Enough_Degrees_Of_Freedom",
	-11: "Invalid_Problem_Definition", -13: "Invalid_Number_Detected", -102: "Insufficient_Memory",
}

// mumps makes solves take turns, because Ipopt's linear solver has global state.
var mumps sync.Mutex

// ipoptRun is the part of a run that only Ipopt needs.
type ipoptRun struct {
	hessianPattern *sparse.Matrix
	dense          []float64 // the problem's n×n Hessian, if it has no pattern
	y              []float64 // Ipopt's multipliers with core's sign
}

// solveIpopt runs Ipopt, with its limited-memory update if p has no Hessian.
// Ipopt widens the bounds by 1e-8, relative, and evaluates p within those.
func solveIpopt(ctx context.Context, p *core.Problem) (Answer, error) {
	r, err := newRun(ctx, p)
	if err != nil {
		return Answer{}, err
	}
	r.ipopt = &ipoptRun{hessianPattern: p.HessianPattern, y: make([]float64, r.m)}
	sizes := C.peer_sizes{n: C.int(r.n), m: C.int(r.m), jacobian_size: C.int(len(r.jacobianPattern.Index))}
	if p.Hessian == nil {
		sizes.quasi_newton = 1
	} else {
		if p.HessianPattern == nil {
			r.ipopt.hessianPattern = densePattern(r.n, r.n, func(i int) int { return i + 1 })
			r.ipopt.dense = make([]float64, r.n*r.n)
		}
		sizes.hessian_size = C.int(len(r.ipopt.hessianPattern.Index))
	}

	mumps.Lock()
	defer mumps.Unlock()
	solver := C.peer_ipopt_create(sizes, cArray(r.lower), cArray(r.upper), cArray(r.rowLower), cArray(r.rowUpper))
	if solver == nil {
		return Answer{}, errors.New("peers: Ipopt refused the problem's sizes")
	}
	defer C.peer_ipopt_free(solver)
	handle := cgo.NewHandle(r)
	defer handle.Delete()

	r.Duals = make([]float64, r.m)
	started := time.Now()
	code := C.peer_ipopt_solve(solver, C.uintptr_t(handle), cArray(r.X), cArray(r.Duals))
	r.Total = time.Since(started)
	floats.Scale(-r.sense, r.Duals) // Ipopt's Lagrangian is sense·f + λᵀc
	r.Claimed, r.Status = code == 0, statusName(ipoptStatus, code)
	return r.Answer, nil
}

func statusName(names map[C.int]string, code C.int) string {
	if name, ok := names[code]; ok {
		return name
	}
	return fmt.Sprintf("status %d", code)
}

// defined returns 1 if all values are finite. A 0 makes Ipopt cut its step.
func defined(values []float64) C.int {
	for _, v := range values {
		if !finite(v) {
			return 0
		}
	}
	return 1
}

// coordinates answers Ipopt's request for the positions of a matrix's entries.
func coordinates(pattern *sparse.Matrix, rows, cols *C.int) C.int {
	row, col := unsafe.Slice(rows, len(pattern.Index)), unsafe.Slice(cols, len(pattern.Index))
	for i := range pattern.Rows {
		for k := pattern.Start[i]; k < pattern.Start[i+1]; k++ {
			row[k], col[k] = C.int(i), C.int(pattern.Index[k])
		}
	}
	return 1
}

//export peerObjective
func peerObjective(handle C.uintptr_t, x, f *C.double) C.int {
	r := enter(handle)
	defer r.leave()
	*f = C.double(r.objective(goSlice(x, r.n)))
	return defined(goSlice(f, 1))
}

//export peerGradient
func peerGradient(handle C.uintptr_t, x, g *C.double) C.int {
	r := enter(handle)
	defer r.leave()
	dst := goSlice(g, r.n)
	r.gradient(dst, goSlice(x, r.n))
	return defined(dst)
}

//export peerConstraints
func peerConstraints(handle C.uintptr_t, x, c *C.double) C.int {
	r := enter(handle)
	defer r.leave()
	dst := goSlice(c, r.m)
	r.constraints(dst, goSlice(x, r.n))
	return defined(dst)
}

//export peerJacobian
func peerJacobian(handle C.uintptr_t, x *C.double, rows, cols *C.int, values *C.double) C.int {
	r := enter(handle)
	defer r.leave()
	if values == nil {
		return coordinates(r.jacobianPattern, rows, cols)
	}
	dst := goSlice(values, len(r.jacobianPattern.Index))
	r.jacobian(dst, goSlice(x, r.n))
	return defined(dst)
}

//export peerHessian
func peerHessian(handle C.uintptr_t, x *C.double, weight C.double, lambda *C.double, rows, cols *C.int, values *C.double) C.int {
	r := enter(handle)
	defer r.leave()
	s := r.ipopt
	if values == nil {
		return coordinates(s.hessianPattern, rows, cols)
	}
	r.Evaluations.Hessian++
	floats.ScaleTo(s.y, -1, goSlice(lambda, r.m))
	packed := goSlice(values, len(s.hessianPattern.Index))
	dst := packed
	if s.dense != nil {
		dst = s.dense
	}
	clear(dst)
	r.problem.Hessian(dst, goSlice(x, r.n), r.sense*float64(weight), s.y)
	if s.dense != nil {
		for i := range r.n {
			copy(packed[s.hessianPattern.Start[i]:], s.dense[i*r.n:i*r.n+i+1])
		}
	}
	return defined(packed)
}

// peerIteration counts iterations, and returns 0 to stop Ipopt.
//
//export peerIteration
func peerIteration(handle C.uintptr_t, number C.int) C.int {
	r := enter(handle)
	defer r.leave()
	r.Iterations = int(number)
	if r.ctx.Err() != nil {
		return 0
	}
	return 1
}
