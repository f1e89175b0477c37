package qpbackend

import (
	"context"

	"github.com/fsqp/fsqp/internal/interior"
)

func init() {
	built["interior"] = Backend{Name: "interior", New: func() Solver { return new(interiorSolver) }}
}

type interiorSolver struct{ engine interior.Solver }

func (s *interiorSolver) Solve(ctx context.Context, dst *Solution, p *Problem, warm *Solution) error {
	problem := p.convex()
	return s.engine.Solve(ctx, dst, &problem, warm)
}
