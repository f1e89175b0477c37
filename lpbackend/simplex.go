package lpbackend

import (
	"context"

	"github.com/fsqp/fsqp/internal/convex"
	"github.com/fsqp/fsqp/internal/simplex"
)

func init() {
	built["simplex"] = Backend{Name: "simplex", New: func() Solver { return new(simplexSolver) }, Dense: true}
}

type simplexSolver struct {
	engine  simplex.Solver
	problem convex.Problem
}

func (s *simplexSolver) Solve(ctx context.Context, dst *Solution, p *Problem, warm *Solution) error {
	s.problem = p.convex()
	return s.engine.Solve(ctx, dst, &s.problem, warm)
}
