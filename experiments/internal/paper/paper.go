// Package paper holds the examples of Wang and Huang's paper: what its Table 1
// prints, and Maratos's example, which its correction is meant for.
package paper

import (
	"math"

	"github.com/fsqp/fsqp/core"
)

// Example is a row of Table 1, as printed.
type Example struct {
	Problem    string
	Start      []float64
	Iterations int
	X          []float64
	Objective  float64
	// Remark explains how the row differs from the named problem.
	Remark string
}

// Table1 is the paper's Table 1.
var Table1 = []Example{
	{"hs005", []float64{2, 2}, 4, []float64{0.811262176188244, 1.22099772824924}, 1.46193760965203,
		"The printed value is (x₁ − 2)² + (x₂ − 1)² at the printed point. That is the objective of HS14 and HS22, " +
			"and the point solves neither. The paper's start is not the book's, and HS5 has a second, local minimum near it."},
	{"hs032", []float64{0.1, 0.7, 0.2}, 20, []float64{0.00000000000829, 0.00000000000016, 0.99999999999999}, 1.00000005665777,
		"The printed point and value agree with the book."},
	{"hs043", []float64{0.5, 0.2, 0.5, 0.3}, 10,
		[]float64{-0.97012709077022, 2.27467923493263, -3.25275103455275, 4.08518466555261}, -7.18253130771858,
		"The printed point is infeasible in HS43, and the printed value is neither its objective nor the optimum."},
	{"hs113", []float64{2, 3, 5, 5, 1, 2, 7, 3, 6, 10}, 50,
		[]float64{2.0000000001807, 0.99999999983118, 8.99999999961392, 5.00000000007303, 1.0000000012861,
			0.9999999997318, 0.9999999999496, 11.0000000003116, 9.0000000002467, 8.0000000000379}, 24.309999993831,
		"The printed value is close to the optimum, but it is not the objective at the printed point, which is infeasible."},
}

// MaratosOptimum is the optimal value of Maratos's example, at (1, 0).
const MaratosOptimum = -1

// Maratos returns Powell's form of Maratos's example,
//
//	min 2(x₁² + x₂² − 1) − x₁  subject to  x₁² + x₂² >= 1,
//
// started on the circle. The Hessian of its Lagrangian at the solution is I, the
// first BFGS matrix, so the QP's step is Newton's, and yet it raises f.
func Maratos() *core.Problem {
	const angle = 0.01 // the paper's claim is about the last few steps
	return &core.Problem{
		Start:       []float64{math.Cos(angle), math.Sin(angle)},
		RowLower:    []float64{1},
		Objective:   func(x []float64) float64 { return 2*(x[0]*x[0]+x[1]*x[1]-1) - x[0] },
		Gradient:    func(dst, x []float64) { dst[0], dst[1] = 4*x[0]-1, 4*x[1] },
		Constraints: func(dst, x []float64) { dst[0] = x[0]*x[0] + x[1]*x[1] },
		Jacobian:    func(dst, x []float64) { dst[0], dst[1] = 2*x[0], 2*x[1] },
	}
}
