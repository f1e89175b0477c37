package core

import (
	"math"
	"slices"

	"github.com/fsqp/fsqp/sparse"
)

// bounded lists the variables of p that have a finite bound, and their bounds.
func bounded(p *Problem) (variables []int, lower, upper []float64) {
	n := len(p.Start)
	from, to := limits(nil, p.Lower, n, -1), limits(nil, p.Upper, n, 1)
	for j := range n {
		if !math.IsInf(from[j], 0) || !math.IsInf(to[j], 0) {
			variables, lower, upper = append(variables, j), append(lower, from[j]), append(upper, to[j])
		}
	}
	return variables, lower, upper
}

// boundsAsRows returns p in the paper's form, which knows no bounds: each becomes
// a row after p's own.
func boundsAsRows(p *Problem) *Problem {
	variables, lower, upper := bounded(p)
	if len(variables) == 0 {
		return p
	}
	q, m := *p, p.rows()
	q.Lower, q.Upper = nil, nil
	q.RowLower = append(limits(nil, p.RowLower, m, -1), lower...)
	q.RowUpper = append(limits(nil, p.RowUpper, m, 1), upper...)

	own := p.JacobianPattern
	if own == nil {
		own = fullPattern(new(sparse.Matrix), m, len(p.Start), false)
	}
	q.JacobianPattern = &sparse.Matrix{Rows: m + len(variables), Cols: own.Cols,
		Start: slices.Clone(own.Start), Index: slices.Concat(own.Index, variables)}
	for k := range variables {
		q.JacobianPattern.Start = append(q.JacobianPattern.Start, len(own.Index)+k+1)
	}

	q.Constraints = func(dst, x []float64) {
		if m > 0 {
			p.Constraints(dst[:m], x)
		}
		for k, j := range variables {
			dst[m+k] = x[j]
		}
	}
	if m == 0 || p.Jacobian != nil {
		q.Jacobian = func(dst, x []float64) {
			if m > 0 {
				p.Jacobian(dst[:len(own.Index)], x)
			}
			for k := range variables {
				dst[len(own.Index)+k] = 1
			}
		}
	}
	if p.Hessian != nil {
		q.Hessian = func(dst, x []float64, weight float64, y []float64) { p.Hessian(dst, x, weight, y[:m]) }
	}
	return &q
}

// rowsAsBounds turns the result for boundsAsRows(p) into that for p.
func rowsAsBounds(r *Result, p *Problem) {
	m := p.rows()
	variables, _, _ := bounded(p)
	for k, j := range variables {
		r.BoundDuals[j] = r.Duals[m+k]
	}
	r.Duals, r.RowValues = r.Duals[:m], r.RowValues[:m]
	r.ViolatedRows = slices.DeleteFunc(r.ViolatedRows, func(i int) bool { return i >= m })
	if m == 0 {
		r.Evaluations.Constraints, r.Evaluations.Jacobian = 0, 0
	}
}
