package core

import (
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// FromOptimize returns the Problem that minimises a gonum objective from the given
// start. Bounds and rows can then be added to it.
//
// The result's Hessian is set if objective.Hess is, and covers the objective alone.
// After adding rows that are not linear, replace it or set it to nil.
// objective.Status is not used: to end a solve early, cancel its context.
func FromOptimize(objective optimize.Problem, start []float64) *Problem {
	p := &Problem{Start: start, Objective: objective.Func, Gradient: objective.Grad}
	if objective.Hess == nil {
		return p
	}
	p.Hessian = func(dst, x []float64, weight float64, _ []float64) {
		n := len(x)
		objective.Hess(mat.NewSymDense(n, dst), x)
		for i := range n { // gonum fills the upper triangle
			for j := range i + 1 {
				dst[i*n+j] = weight * dst[j*n+i]
			}
		}
	}
	return p
}
