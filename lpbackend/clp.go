//go:build clp && cgo

package lpbackend

import (
	"context"

	"github.com/fsqp/fsqp/internal/clp"
)

func init() {
	built["clp"] = Backend{Name: "clp", New: func() Solver { return new(clpSolver) }}
}

type clpSolver struct{ engine clp.Solver }

func (s *clpSolver) Solve(ctx context.Context, dst *Solution, p *Problem, warm *Solution) error {
	problem := p.convex()
	return s.engine.Solve(ctx, dst, &problem, warm)
}
