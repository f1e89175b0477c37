package qpbackend

import "github.com/fsqp/fsqp/internal/convex"

// convex returns p in the form that the engines take. It shares p's data.
func (p *Problem) convex() convex.Problem {
	return convex.Problem{
		Hessian: p.Hessian, Cost: p.Cost, Matrix: p.Matrix,
		RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper,
	}
}
