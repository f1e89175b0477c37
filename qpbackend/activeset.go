package qpbackend

import (
	"context"

	"github.com/fsqp/fsqp/internal/activeset"
	"github.com/fsqp/fsqp/internal/convex"
	"github.com/fsqp/fsqp/lapack"
)

func init() { addActiveSet("activeset", lapack.Native{}) }

// addActiveSet registers the dual active-set method on the given kernels.
func addActiveSet(name string, kernels lapack.Kernels) {
	who := "QP backend " + name
	built[name] = Backend{Name: name, Dense: true, New: func() Solver {
		return activeSet{activeset.New(who, kernels)}
	}}
}

type activeSet struct{ engine *activeset.Solver }

func (a activeSet) Solve(ctx context.Context, dst *Solution, p *Problem, warm *Solution) error {
	data := convex.Problem{
		Hessian: p.Hessian, Matrix: p.Matrix, Cost: p.Cost,
		RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper,
	}
	return a.engine.Solve(ctx, dst, &data, p.Factor, warm)
}
